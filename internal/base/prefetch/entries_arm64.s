//go:build !purego

#include "textflag.h"

// func Arcs(ends *uint32, weights *float64, n int)
TEXT ·Arcs(SB), NOSPLIT, $0-24
	MOVD ends+0(FP), R0
	MOVD weights+8(FP), R1
	MOVD n+16(FP), R2

next:
	PRFM (R0), PLDL1KEEP
	PRFM (R1), PLDL1KEEP
	ADD  $32, R0
	ADD  $64, R1
	SUBS $8, R2
	BGT  next
	RET

// func Entries(base unsafe.Pointer, size uintptr, vertices *uint32, n int)
TEXT ·Entries(SB), NOSPLIT, $0-32
	MOVD base+0(FP), R0
	MOVD size+8(FP), R1
	MOVD vertices+16(FP), R2
	MOVD n+24(FP), R3
	CBZ  R3, done

next:
	MOVWU.P 4(R2), R4
	MUL     R1, R4
	ADD     R0, R4
	PRFM    (R4), PLDL1KEEP
	SUB     $1, R3
	CBNZ    R3, next

done:
	RET

// func EntriesToWrite(base unsafe.Pointer, size uintptr, vertices *uint32, n int)
TEXT ·EntriesToWrite(SB), NOSPLIT, $0-32
	MOVD base+0(FP), R0
	MOVD size+8(FP), R1
	MOVD vertices+16(FP), R2
	MOVD n+24(FP), R3
	CBZ  R3, done

next:
	MOVWU.P 4(R2), R4
	MUL     R1, R4
	ADD     R0, R4
	PRFM    (R4), PSTL1KEEP
	SUB     $1, R3
	CBNZ    R3, next

done:
	RET

//go:build !purego

#include "textflag.h"

// func Arcs(ends *uint32, weights *float64, n int)
TEXT ·Arcs(SB), NOSPLIT, $0-24
	MOVQ       ends+0(FP), SI
	MOVQ       weights+8(FP), DI
	MOVQ       n+16(FP), CX
	PREFETCHT0 (SI)
	PREFETCHT0 (DI)

	// Going backwards from the last arc, 16 at a time, reaches every other cache line.
next:
	PREFETCHT0 -4(SI)(CX*4)
	PREFETCHT0 -8(DI)(CX*8)
	LEAQ       -9(CX), AX
	XORL       DX, DX
	TESTQ      AX, AX
	CMOVQLT    DX, AX
	PREFETCHT0 (DI)(AX*8)
	SUBQ       $16, CX
	JGT        next
	RET

// func Entries(base unsafe.Pointer, size uintptr, vertices *uint32, n int)
TEXT ·Entries(SB), NOSPLIT, $0-32
	MOVQ  base+0(FP), DI
	MOVQ  size+8(FP), DX
	MOVQ  vertices+16(FP), SI
	MOVQ  n+24(FP), CX
	TESTQ CX, CX
	JEQ   done

next:
	MOVL       (SI), AX
	IMULQ      DX, AX
	PREFETCHT0 (DI)(AX*1)
	ADDQ       $4, SI
	DECQ       CX
	JNE        next

done:
	RET

// func EntriesToWrite(base unsafe.Pointer, size uintptr, vertices *uint32, n int)
TEXT ·EntriesToWrite(SB), NOSPLIT, $0-32
	MOVQ  base+0(FP), DI
	MOVQ  size+8(FP), DX
	MOVQ  vertices+16(FP), SI
	MOVQ  n+24(FP), CX
	TESTQ CX, CX
	JEQ   done

next:
	MOVL       (SI), AX
	IMULQ      DX, AX
	LONG       $0x070c0d0f // PREFETCHW (DI)(AX*1), which the assembler lacks
	ADDQ       $4, SI
	DECQ       CX
	JNE        next

done:
	RET

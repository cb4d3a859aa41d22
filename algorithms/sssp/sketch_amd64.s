#include "textflag.h"
#include "go_asm.h"

DATA  lanes<>+0(SB)/8, $0x0706050403020100
GLOBL lanes<>(SB), RODATA|NOPTR, $8

// FOUR sifts the four arcs whose weights are at offset, of which those in the mask exist, and whose entries are given.
// It sets a bit in noGain and in notTight for each arc that is ruled out.
#define FOUR(offset, mask, entries, noGain, notTight) \
	VPMOVSXDQ  mask, Y4           \
	VMASKMOVPD offset(DI), Y4, Y4 \
	VPMOVZXDQ  entries, Y5        \
	VPSLLQ     $const_sketchShift, Y5, Y5 \
	VADDPD     Y4, Y10, Y6        \
	VPCMPGTQ   Y11, Y6, Y7        \
	VPSUBQ     Y7, Y6, Y6         \
	VPCMPGTQ   Y5, Y6, Y6         \
	VMOVMSKPD  Y6, noGain         \
	VPSUBQ     Y12, Y5, Y5        \
	VADDPD     Y4, Y5, Y5         \
	VPCMPGTQ   Y10, Y5, Y5        \
	VMOVMSKPD  Y5, notTight

// func siftAVX2(s *uint32, ends *graph.Vertex, weights *float64, n int, base, horizon key) (gains, tight uint64)
TEXT ·siftAVX2(SB), NOSPLIT, $0-64
	MOVQ         s+0(FP), BX
	MOVQ         ends+8(FP), SI
	MOVQ         weights+16(FP), DI
	MOVQ         n+24(FP), DX
	VPBROADCASTQ base+32(FP), Y10
	VPBROADCASTQ horizon+40(FP), Y11
	VPCMPEQD     Y9, Y9, Y9
	VPSRLQ       $63, Y9, Y12
	VPSLLQ       $const_sketchShift, Y12, Y12 // one step of an entry
	VPSRLD       $31, Y9, Y8
	VPSLLD       $3, Y8, Y8                   // 8
	VPSRLD       $16, Y9, Y9                  // 0xffff
	VMOVQ        DX, X13
	VPBROADCASTD X13, Y13                     // the arcs that are left
	VPMOVZXBD    lanes<>(SB), Y14
	XORL         CX, CX
	XORL         R8, R8
	XORL         R9, R9

next:
	VPCMPGTD     Y14, Y13, Y0
	VPMASKMOVD   (SI), Y0, Y1
	VMOVDQA      Y0, Y2
	VPXOR        Y3, Y3, Y3
	VPGATHERDD   Y2, (BX)(Y1*2), Y3
	VPAND        Y9, Y3, Y3
	FOUR(0, X0, X3, R10, R11)
	VEXTRACTI128 $1, Y0, X0
	VEXTRACTI128 $1, Y3, X3
	FOUR(32, X0, X3, R12, R13)
	SHLQ         $4, R12
	SHLQ         $4, R13
	ORQ          R12, R10
	ORQ          R13, R11
	SHLQ         CX, R10
	SHLQ         CX, R11
	ORQ          R10, R8
	ORQ          R11, R9
	VPSUBD       Y8, Y13, Y13
	ADDQ         $32, SI
	ADDQ         $64, DI
	ADDQ         $8, CX
	CMPQ         CX, DX
	JLT          next

	// Keep the arcs that exist and are not ruled out.
	MOVQ $64, CX
	SUBQ DX, CX
	MOVQ $-1, AX
	SHRQ CX, AX
	NOTQ R8
	NOTQ R9
	ANDQ AX, R8
	ANDQ AX, R9
	MOVQ R8, gains+48(FP)
	MOVQ R9, tight+56(FP)
	VZEROUPPER
	RET

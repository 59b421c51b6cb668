//go:build !purego

#include "textflag.h"

// func prefetchElements(array unsafe.Pointer, elementSize uintptr, indexes []int32)
TEXT ·prefetchElements(SB), NOSPLIT, $0-40
	MOVQ array+0(FP), DI
	MOVQ elementSize+8(FP), DX
	MOVQ indexes_base+16(FP), SI
	MOVQ indexes_len+24(FP), CX
	LEAQ (SI)(CX*4), CX
	JMP  more

next:
	MOVL       (SI), AX
	IMULQ      DX, AX
	PREFETCHT0 (DI)(AX*1)
	ADDQ       $4, SI

more:
	CMPQ SI, CX
	JB   next
	RET

// func prefetchPointers(pointers unsafe.Pointer, count int)
TEXT ·prefetchPointers(SB), NOSPLIT, $0-16
	MOVQ pointers+0(FP), SI
	MOVQ count+8(FP), CX
	LEAQ (SI)(CX*8), CX
	JMP  more

next:
	MOVQ       (SI), AX
	PREFETCHT0 (AX)
	ADDQ       $8, SI

more:
	CMPQ SI, CX
	JB   next
	RET

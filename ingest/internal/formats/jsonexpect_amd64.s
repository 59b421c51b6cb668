//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define SPLAT(bytes, X) \
	MOVL   $bytes, AX \
	MOVD   AX, X      \
	PSHUFD $0, X, X

// A processor without TZCNT runs it as BSF, which agrees unless no bit is set.

// func skimVectors(text []byte, at int, keys []expectedKey) (count, end int)
TEXT ·skimVectors(SB), NOSPLIT, $0-72
	MOVQ text_base+0(FP), SI
	MOVQ text_len+8(FP), R8
	MOVQ at+24(FP), R9         // the end of the last member found
	MOVQ keys_base+32(FP), DI
	XORQ R10, R10              // how many were found
	SPLAT(0x22222222, X4)      // quote
	SPLAT(0x5c5c5c5c, X5)      // backslash
	SPLAT(0x2d2d2d2d, X6)      // the byte after a comma
	SPLAT(0x20202020, X7)      // what makes a bracket a brace
	SPLAT(0x7d7d7d7d, X8)      // closing brace

member:
	CMPQ R10, keys_len+40(FP)
	JAE  done
	MOVQ expectedKey_text(DI), R11
	MOVQ expectedKey_text+8(DI), CX
	LEAQ (R9)(CX*1), BX        // the start of the value
	CMPQ BX, R8
	JAE  done
	MOVQ R9, DX

key:
	MOVOU    (SI)(DX*1), X0
	MOVOU    (R11), X1
	PCMPEQB  X1, X0
	PMOVMSKB X0, AX
	NOTL     AX
	TZCNTL   AX, AX            // the bytes that agree, up to 16
	CMPQ     AX, CX
	JAE      value
	CMPQ     AX, $16
	JNE      done
	ADDQ     $16, DX
	ADDQ     $16, R11
	SUBQ     $16, CX
	JMP      key

value:
	MOVBLZX (SI)(BX*1), AX
	CMPB    AX, $0x22
	JNE     bare
	INCQ    BX
	LEAQ    -16(BX), DX

string:
	ADDQ     $16, DX
	CMPQ     DX, R8
	JAE      done
	MOVOU    (SI)(DX*1), X0
	MOVO     X0, X1
	PCMPEQB  X4, X0
	PCMPEQB  X5, X1
	POR      X1, X0
	PMOVMSKB X0, AX
	TESTL    AX, AX
	JZ       string
	TZCNTL   AX, AX
	ADDQ     AX, DX
	CMPQ     DX, R8
	JAE      done
	CMPB     (SI)(DX*1), $0x22
	JNE      done
	LEAQ     1(DX), R9

found:
	MOVQ BX, expectedKey_start(DI)
	MOVQ DX, expectedKey_end(DI)
	ADDQ $expectedKey__size, DI
	INCQ R10
	JMP  member

bare:
	ORL  $0x20, AX
	CMPB AX, $0x7b             // an opening brace or bracket
	JEQ  done
	LEAQ -16(BX), DX

word:
	ADDQ     $16, DX
	CMPQ     DX, R8
	JAE      done
	MOVOU    (SI)(DX*1), X0
	MOVO     X6, X1
	PCMPGTB  X0, X1
	POR      X7, X0
	PCMPEQB  X8, X0
	POR      X1, X0
	PMOVMSKB X0, AX
	TESTL    AX, AX
	JZ       word
	TZCNTL   AX, AX
	ADDQ     AX, DX
	CMPQ     DX, R8
	JAE      done
	MOVBLZX  (SI)(DX*1), AX
	CMPB     AX, $0x2c
	JEQ      ended
	CMPB     AX, $0x7d
	JNE      done

ended:
	MOVQ DX, R9
	JMP  found

done:
	MOVQ R10, count+56(FP)
	MOVQ R9, end+64(FP)
	RET

//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// START takes by in SI and the key in AX. It spreads the key over Y0, fills Y5 with
// ones in a search by the starts, and leaves the offset of the keys to search in SI.
#define START \
	VMOVD        AX, X0;     \
	VPBROADCASTD X0, Y0;     \
	LEAQ         -1(SI), AX; \
	VMOVD        AX, X5;     \
	VPBROADCASTD X5, Y5;     \
	SHLQ         $7, SI

// SEARCH finds the child CX of the branch DI, and makes a depth count from its start.
#define SEARCH \
	VPCMPGTD     branch_keys+0(DI)(SI*1), Y0, Y1;  \
	VPCMPGTD     branch_keys+32(DI)(SI*1), Y0, Y2; \
	VPCMPGTD     branch_keys+64(DI)(SI*1), Y0, Y3; \
	VPCMPGTD     branch_keys+96(DI)(SI*1), Y0, Y4; \
	VPACKSSDW    Y2, Y1, Y1;                       \
	VPACKSSDW    Y4, Y3, Y3;                       \
	VPACKSSWB    Y3, Y1, Y1;                       \
	VPMOVMSKB    Y1, CX;                           \
	SHRL         $1, CX;                           \
	POPCNTL      CX, CX;                           \
	VPBROADCASTD branch_keys(DI)(CX*4), Y1;        \
	VPAND        Y5, Y1, Y1;                       \
	VPSUBD       Y1, Y0, Y0

// RAISE adds 8 of the ones at DX to the starts.
#define RAISE(offset) \
	VMOVDQU offset(DX), Y1;                 \
	VPADDD  branch_keys+offset(DI), Y1, Y1; \
	VMOVDQU Y1, branch_keys+offset(DI)

// func descendAVX2(b *branch, levels, by int, key int32) (parent *branch, child int, depth int32)
TEXT ·descendAVX2(SB), NOSPLIT, $0-52
	MOVQ b+0(FP), DI
	MOVQ levels+8(FP), BX
	MOVQ by+16(FP), SI
	MOVL key+24(FP), AX
	LEAQ ·onesAfter(SB), R8
	START

level:
	SEARCH
	MOVQ CX, DX
	SHLQ $7, DX
	ADDQ R8, DX
	RAISE(0)
	RAISE(32)
	RAISE(64)
	RAISE(96)
	DECQ BX
	JEQ  done
	MOVQ branch_branches(DI)(CX*8), DI
	JMP  level

done:
	PREFETCHT0 branch_leaves(DI)(CX*8)
	VMOVD      X0, AX
	VZEROUPPER
	MOVQ       DI, parent+32(FP)
	MOVQ       CX, child+40(FP)
	MOVL       AX, depth+48(FP)
	RET

// The pointers that it stores need no write barrier, as the tree holds them too.
//
// func scoutAVX2(scouts []scout)
TEXT ·scoutAVX2(SB), NOSPLIT, $0-24
	MOVQ scouts_base+0(FP), R8
	MOVQ scouts_len+8(FP), BX

next:
	MOVQ scout_at(R8), DI
	MOVL scout_by(R8), SI
	MOVL scout_key(R8), AX
	START
	SEARCH
	MOVQ  branch_branches(DI)(CX*8), DI
	MOVQ  DI, scout_at(R8)
	VMOVD X0, scout_key(R8)

	PREFETCHT0 branch_keys+0(DI)
	PREFETCHT0 branch_keys+64(DI)
	PREFETCHT0 branch_keys+0(DI)(SI*1)
	PREFETCHT0 branch_keys+64(DI)(SI*1)
	ADDQ       $scout__size, R8
	DECQ       BX
	JNE        next
	VZEROUPPER
	RET

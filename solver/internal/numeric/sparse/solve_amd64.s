//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// The kernels of Solve. One register holds an unknown's four right-hand sides. Every panel is treated
// as four columns wide, which is cheaper than a branch on its width: the excess columns read the next
// row's values, and are masked going forward and dropped going backward.

// The mask of column j in a panel of width w is at 8*(4 - w + j).
DATA masks<>+0(SB)/8, $-1
DATA masks<>+8(SB)/8, $-1
DATA masks<>+16(SB)/8, $-1
DATA masks<>+24(SB)/8, $-1
GLOBL masks<>(SB), RODATA|NOPTR, $64

// OPEN_PANEL reads the panel at BX: SI is its values, CX its rows, DX their end, R8 its width, DI x_J.
#define OPEN_PANEL \
	MOVQ    panel_values(BX), SI; \
	LEAQ    (R11)(SI*8), SI; \
	MOVLQZX panel_rows(BX), CX; \
	LEAQ    (R10)(CX*4), CX; \
	MOVLQZX panel_height(BX), DX; \
	LEAQ    (CX)(DX*4), DX; \
	MOVLQZX panel_width(BX), R8; \
	MOVLQZX (CX), DI; \
	SHLQ    $5, DI; \
	ADDQ    R12, DI

#define MASKED(j, Y) \
	VBROADCASTSD (8*j)(AX), Y; \
	VANDPD       (32*j)(DI), Y, Y

#define MULTIPLY_ADD(offset, X, sum) \
	VBROADCASTSD offset, Y15; \
	VFMADD231PD  Y15, X, sum

TEXT ·forwardAVX2(SB), NOSPLIT, $0-96
	MOVQ  panels_base+0(FP), BX
	MOVQ  panels_len+8(FP), R9
	MOVQ  rows_base+24(FP), R10
	MOVQ  values_base+48(FP), R11
	MOVQ  x_base+72(FP), R12
	TESTQ R9, R9
	JZ    done

panel:
	OPEN_PANEL
	LEAQ (CX)(R8*4), CX
	CMPQ CX, DX
	JAE  next
	MOVQ R8, R13
	SHLQ $3, R13
	IMULQ R13, R8
	ADDQ R8, SI
	LEAQ masks<>+32(SB), AX
	SUBQ R13, AX
	VMOVUPD (DI), Y0
	MASKED(1, Y1)
	MASKED(2, Y2)
	MASKED(3, Y3)

row:
	MOVLQZX (CX), AX
	SHLQ    $5, AX
	VMOVUPD (R12)(AX*1), Y4
	MULTIPLY_ADD((SI), Y0, Y4)
	MULTIPLY_ADD(8(SI), Y1, Y4)
	MULTIPLY_ADD(16(SI), Y2, Y4)
	MULTIPLY_ADD(24(SI), Y3, Y4)
	VMOVUPD Y4, (R12)(AX*1)
	PREFETCHT0 2048(SI)
	ADDQ    R13, SI
	ADDQ    $4, CX
	CMPQ    CX, DX
	JB      row

next:
	ADDQ $panel__size, BX
	DECQ R9
	JNZ  panel

done:
	VZEROUPPER
	RET

// ROW_BACK steps to the row before DX and SI and adds it to four sums.
#define ROW_BACK(A, B, C, D) \
	SUBQ    $4, DX; \
	SUBQ    R13, SI; \
	MOVLQZX (DX), AX; \
	SHLQ    $5, AX; \
	VMOVUPD (R12)(AX*1), Y8; \
	MULTIPLY_ADD((SI), Y8, A); \
	MULTIPLY_ADD(8(SI), Y8, B); \
	MULTIPLY_ADD(16(SI), Y8, C); \
	MULTIPLY_ADD(24(SI), Y8, D)

// STORE_COLUMN writes column j, or an excess one to where the panel's last column will overwrite it.
#define STORE_COLUMN(j, A, B) \
	VADDPD  A, B, A; \
	MOVQ    $(32*j), AX; \
	CMPQ    AX, R8; \
	CMOVQGT R8, AX; \
	VMOVUPD A, (DI)(AX*1)

// Rows are read last to first, so that the whole sweep is one descending stream of memory.
TEXT ·backwardAVX2(SB), NOSPLIT, $0-96
	MOVQ  panels_len+8(FP), R9
	IMUL3Q $panel__size, R9, BX
	ADDQ  panels_base+0(FP), BX
	MOVQ  rows_base+24(FP), R10
	MOVQ  values_base+48(FP), R11
	MOVQ  x_base+72(FP), R12
	TESTQ R9, R9
	JZ    done

panel:
	SUBQ $panel__size, BX
	OPEN_PANEL
	MOVQ    R8, R13
	SHLQ    $3, R13
	MOVLQZX panel_height(BX), AX
	IMULQ   R13, AX
	ADDQ    AX, SI
	VXORPD  Y0, Y0, Y0
	VXORPD  Y1, Y1, Y1
	VXORPD  Y2, Y2, Y2
	VXORPD  Y3, Y3, Y3
	VXORPD  Y4, Y4, Y4
	VXORPD  Y5, Y5, Y5
	VXORPD  Y6, Y6, Y6
	VXORPD  Y7, Y7, Y7

rows:
	ROW_BACK(Y0, Y1, Y2, Y3)
	CMPQ DX, CX
	JE   store
	ROW_BACK(Y4, Y5, Y6, Y7)
	PREFETCHT0 -2048(SI)
	CMPQ DX, CX
	JNE  rows

store:
	DECQ R8
	SHLQ $5, R8
	STORE_COLUMN(3, Y3, Y7)
	STORE_COLUMN(2, Y2, Y6)
	STORE_COLUMN(1, Y1, Y5)
	STORE_COLUMN(0, Y0, Y4)
	DECQ R9
	JNZ  panel

done:
	VZEROUPPER
	RET

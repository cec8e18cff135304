//go:build !purego

#include "textflag.h"

// The kernels of Factor. What each computes is stated in kernels.go.

#define ADD_ENTRY(from, column, X) \
	VMOVSD from, X; \
	VADDSD (column)(AX*8), X, X; \
	VMOVSD X, (column)(AX*8)

#define COLUMN(offset, R) \
	MOVLQZX offset(BX), R; \
	IMULQ   side+24(FP), R; \
	SHLQ    $3, R; \
	ADDQ    front_base+0(FP), R

// Four columns at a time share each row's place.
TEXT ·extendAddAVX2(SB), NOSPLIT, $0-88
	MOVQ update_base+32(FP), SI // the diagonal entry of the first of the four
	MOVQ updateSide+56(FP), R12
	SHLQ $3, R12
	LEAQ (R12)(R12*2), R13
	MOVQ places_base+64(FP), BX
	MOVQ places_len+72(FP), DX
	LEAQ (BX)(DX*4), DX

columns:
	COLUMN(0, R8)
	COLUMN(4, R9)
	COLUMN(8, R10)
	COLUMN(12, R11)
	MOVQ SI, DI
	MOVQ BX, CX

row:
	MOVLQZX (CX), AX
	ADD_ENTRY((DI), R8, X0)
	ADD_ENTRY((DI)(R12*1), R9, X1)
	ADD_ENTRY((DI)(R12*2), R10, X2)
	ADD_ENTRY((DI)(R13*1), R11, X3)
	ADDQ $8, DI
	ADDQ $4, CX
	CMPQ CX, DX
	JB   row

	LEAQ 32(SI)(R12*4), SI
	ADDQ $16, BX
	CMPQ BX, DX
	JB   columns
	RET

// A tile is four columns of c at DI, in registers.
#define LOAD_TILE(offset, A, B, C, D) \
	VMOVUPD offset(DI), A; \
	VMOVUPD offset(DI)(R12*1), B; \
	VMOVUPD offset(DI)(R12*2), C; \
	VMOVUPD offset(DI)(R13*1), D

#define STORE_TILE(offset, A, B, C, D) \
	VMOVUPD A, offset(DI); \
	VMOVUPD B, offset(DI)(R12*1); \
	VMOVUPD C, offset(DI)(R12*2); \
	VMOVUPD D, offset(DI)(R13*1)

#define UPDATE_8(offset, A, B) \
	VBROADCASTSD offset(R10)(AX*1), Y14; \
	VFNMADD231PD Y12, Y14, A; \
	VFNMADD231PD Y13, Y14, B

#define UPDATE_4(offset, A) \
	VBROADCASTSD offset(R10)(AX*1), Y14; \
	VFNMADD231PD Y12, Y14, A

TEXT ·subtractProductsAVX2(SB), NOSPLIT, $0-80
	MOVQ  c_base+0(FP), R8   // c[j, j]
	MOVQ  a_base+24(FP), R10 // a[j, 0]
	MOVQ  side+48(FP), R12
	SHLQ  $3, R12
	LEAQ  (R12)(R12*2), R13
	MOVQ  rows+56(FP), R9    // rows - j
	MOVQ  columns+64(FP), R11
	MOVQ  depth+72(FP), DX
	IMULQ R12, DX

columns:
	MOVQ R8, DI  // c[i, j]
	MOVQ R10, SI // a[i, 0]
	MOVQ R9, CX  // rows - i
	TESTQ $4, CX
	JZ   tile8

	LOAD_TILE(0, Y0, Y1, Y2, Y3)
	XORQ AX, AX

depth4:
	VMOVUPD (SI)(AX*1), Y12
	UPDATE_4(0, Y0)
	UPDATE_4(8, Y1)
	UPDATE_4(16, Y2)
	UPDATE_4(24, Y3)
	ADDQ R12, AX
	CMPQ AX, DX
	JB   depth4
	STORE_TILE(0, Y0, Y1, Y2, Y3)
	ADDQ $32, DI
	ADDQ $32, SI
	SUBQ $4, CX
	JZ   next

tile8:
	LOAD_TILE(0, Y0, Y1, Y2, Y3)
	LOAD_TILE(32, Y4, Y5, Y6, Y7)
	XORQ AX, AX

depth8:
	VMOVUPD (SI)(AX*1), Y12
	VMOVUPD 32(SI)(AX*1), Y13
	UPDATE_8(0, Y0, Y4)
	UPDATE_8(8, Y1, Y5)
	UPDATE_8(16, Y2, Y6)
	UPDATE_8(24, Y3, Y7)
	ADDQ R12, AX
	CMPQ AX, DX
	JB   depth8
	STORE_TILE(0, Y0, Y1, Y2, Y3)
	STORE_TILE(32, Y4, Y5, Y6, Y7)
	ADDQ $64, DI
	ADDQ $64, SI
	SUBQ $8, CX
	JNZ  tile8

next:
	LEAQ 32(R8)(R12*4), R8
	ADDQ $32, R10
	SUBQ $4, R9
	SUBQ $4, R11
	JNZ  columns
	VZEROUPPER
	RET

#define G00 Y6
#define G10 Y7
#define G11 Y8
#define G20 Y9
#define G21 Y10
#define G22 Y11
#define G30 Y12
#define G31 Y13
#define G32 Y14
#define G33 Y15

TEXT ·scalePanelAVX2(SB), NOSPLIT, $0-80
	MOVQ a_base+0(FP), DI
	MOVQ side+24(FP), R12
	SHLQ $3, R12
	LEAQ (R12)(R12*2), R13
	MOVQ rows+32(FP), CX
	MOVQ inverse+40(FP), AX
	MOVQ out_base+48(FP), SI
	MOVQ width+72(FP), R8
	SHLQ $3, R8
	LEAQ (R8)(R8*2), R9
	VBROADCASTSD (AX), G00
	VBROADCASTSD 8(AX), G10
	VBROADCASTSD 16(AX), G11
	VBROADCASTSD 24(AX), G20
	VBROADCASTSD 32(AX), G21
	VBROADCASTSD 40(AX), G22
	VBROADCASTSD 48(AX), G30
	VBROADCASTSD 56(AX), G31
	VBROADCASTSD 64(AX), G32
	VBROADCASTSD 72(AX), G33

rows:
	// L = A gᵀ, from the last column to the first.
	LOAD_TILE(0, Y0, Y1, Y2, Y3)
	VMULPD      G33, Y3, Y3
	VFMADD231PD G32, Y2, Y3
	VFMADD231PD G31, Y1, Y3
	VFMADD231PD G30, Y0, Y3
	VMULPD      G22, Y2, Y2
	VFMADD231PD G21, Y1, Y2
	VFMADD231PD G20, Y0, Y2
	VMULPD      G11, Y1, Y1
	VFMADD231PD G10, Y0, Y1
	VMULPD      G00, Y0, Y0
	STORE_TILE(0, Y0, Y1, Y2, Y3)

	// -L g, from the first column to the last.
	VXORPD       Y4, Y4, Y4
	VFNMADD213PD Y4, G00, Y0
	VFNMADD231PD G10, Y1, Y0
	VFNMADD231PD G20, Y2, Y0
	VFNMADD231PD G30, Y3, Y0
	VFNMADD213PD Y4, G11, Y1
	VFNMADD231PD G21, Y2, Y1
	VFNMADD231PD G31, Y3, Y1
	VFNMADD213PD Y4, G22, Y2
	VFNMADD231PD G32, Y3, Y2
	VFNMADD213PD Y4, G33, Y3

	// Transpose.
	VUNPCKLPD  Y1, Y0, Y4
	VUNPCKHPD  Y1, Y0, Y5
	VUNPCKLPD  Y3, Y2, Y0
	VUNPCKHPD  Y3, Y2, Y1
	VPERM2F128 $0x20, Y0, Y4, Y2
	VPERM2F128 $0x20, Y1, Y5, Y3
	VPERM2F128 $0x31, Y0, Y4, Y4
	VPERM2F128 $0x31, Y1, Y5, Y5
	VMOVUPD    Y2, (SI)
	VMOVUPD    Y3, (SI)(R8*1)
	VMOVUPD    Y4, (SI)(R8*2)
	VMOVUPD    Y5, (SI)(R9*1)
	PREFETCHT0 1024(SI)
	PREFETCHT0 1088(SI)

	LEAQ (SI)(R8*4), SI
	ADDQ $32, DI
	SUBQ $4, CX
	JNZ  rows
	VZEROUPPER
	RET

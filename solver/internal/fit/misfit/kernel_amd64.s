//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Ones for two pixels, then zeros for one: read from offset 16, it masks the second pixel.
DATA mask<>+0(SB)/8, $-1
DATA mask<>+8(SB)/8, $-1
DATA mask<>+16(SB)/8, $-1
DATA mask<>+24(SB)/8, $-1
DATA mask<>+32(SB)/8, $0
DATA mask<>+40(SB)/8, $0
GLOBL mask<>(SB), RODATA|NOPTR, $48

// Each coefficient is kept on the stack twice, once for each pixel of a pair.
#define COEFFICIENT(i) \
	VBROADCASTF128 (patch_coefficients+16*i)(DI), Y11; \
	VMOVUPS        Y11, (32*i)(SP)

#define FOLD(y, x, at) \
	VEXTRACTF128 $1, y, X11; \
	VADDPS       X11, x, x; \
	VMOVUPS      x, at(DI)

// func scanAVX2(p *patch, pixels [][4]int16, stride int, spans []fem.Span)
//
// Y0-Y5 moments, Y6 squares, Y7 s, Y8 t, Y9 and Y10 their steps by a pair, Y14 and Y15 s and t in
// the current row at the first span's start.
TEXT ·scanAVX2(SB), NOSPLIT, $192-64
	MOVQ p+0(FP), DI
	MOVQ pixels_base+8(FP), SI
	MOVQ stride+32(FP), R8
	MOVQ spans_base+40(FP), R9
	MOVQ spans_len+48(FP), R10
	SHLQ $3, R8
	LEAQ mask<>(SB), R12
	LEAQ 16(R12), R13
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	VXORPS Y4, Y4, Y4
	VXORPS Y5, Y5, Y5
	VXORPS Y6, Y6, Y6
	TESTQ R10, R10
	JZ    done

	COEFFICIENT(0)
	COEFFICIENT(1)
	COEFFICIENT(2)
	COEFFICIENT(3)
	COEFFICIENT(4)
	COEFFICIENT(5)
	MOVLQSX      (R9), R11
	VBROADCASTSS patch_across(DI), Y9
	VBROADCASTSS (patch_across+4)(DI), Y10
	VBROADCASTSS patch_start(DI), Y14
	VBROADCASTSS (patch_start+4)(DI), Y15
	VBLENDPS     $0xf0, Y9, Y0, Y11
	VADDPS       Y11, Y14, Y14
	VBLENDPS     $0xf0, Y10, Y0, Y11
	VADDPS       Y11, Y15, Y15
	VADDPS       Y9, Y9, Y9
	VADDPS       Y10, Y10, Y10

row:
	MOVLQSX    (R9), AX
	MOVLQSX    4(R9), CX
	SUBQ       AX, CX
	JLE        next
	LEAQ       (SI)(AX*8), BX
	PREFETCHT0 (BX)(R8*2)
	SUBQ       R11, AX
	VMOVD        AX, X11
	VPBROADCASTD X11, Y11
	VCVTDQ2PS    Y11, Y11
	VBROADCASTSS patch_across(DI), Y7
	VBROADCASTSS (patch_across+4)(DI), Y8
	VFMADD213PS  Y14, Y11, Y7
	VFMADD213PS  Y15, Y11, Y8

pair:
	MOVQ    R12, DX
	CMPQ    CX, $1
	CMOVQEQ R13, DX

	// residual = c0 + s(c1 + s·c3 + t·c4) + t(c2 + t·c5) − pixel
	VPMOVSXWD   (BX), Y11
	VCVTDQ2PS   Y11, Y11
	VMOVUPS     (SP), Y12
	VSUBPS      Y11, Y12, Y11
	VMOVUPS     32(SP), Y12
	VFMADD231PS 96(SP), Y7, Y12
	VFMADD231PS 128(SP), Y8, Y12
	VMOVUPS     64(SP), Y13
	VFMADD231PS 160(SP), Y8, Y13
	VFMADD231PS Y13, Y8, Y11
	VFMADD231PS Y12, Y7, Y11
	VANDPS      (DX), Y11, Y11

	VMULPS      Y11, Y7, Y12
	VMULPS      Y11, Y8, Y13
	VADDPS      Y11, Y0, Y0
	VADDPS      Y12, Y1, Y1
	VADDPS      Y13, Y2, Y2
	VFMADD231PS Y12, Y7, Y3
	VFMADD231PS Y12, Y8, Y4
	VFMADD231PS Y13, Y8, Y5
	VFMADD231PS Y11, Y11, Y6

	VADDPS Y9, Y7, Y7
	VADDPS Y10, Y8, Y8
	ADDQ   $16, BX
	SUBQ   $2, CX
	JG     pair

next:
	VBROADCASTSS patch_down(DI), Y11
	VBROADCASTSS (patch_down+4)(DI), Y12
	VADDPS       Y11, Y14, Y14
	VADDPS       Y12, Y15, Y15
	ADDQ         R8, SI
	ADDQ         $8, R9
	DECQ         R10
	JNZ          row

done:
	FOLD(Y0, X0, patch_moments)
	FOLD(Y1, X1, (patch_moments+16))
	FOLD(Y2, X2, (patch_moments+32))
	FOLD(Y3, X3, (patch_moments+48))
	FOLD(Y4, X4, (patch_moments+64))
	FOLD(Y5, X5, (patch_moments+80))
	FOLD(Y6, X6, patch_squares)
	VZEROUPPER
	RET

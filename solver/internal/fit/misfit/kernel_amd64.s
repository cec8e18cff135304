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

DATA scales<>+0(SB)/4, $32768.0           // unit
DATA scales<>+4(SB)/4, $3.0517578125e-05  // 1/unit
DATA scales<>+8(SB)/4, $4.0
GLOBL scales<>(SB), RODATA|NOPTR, $12

// OFFSETS puts the byte offsets of an element's six values in R8 to R13.
#define OFFSETS(e) \
	MOVL 0(e), R8; MOVL 4(e), R9; MOVL 8(e), R10; MOVL 12(e), R11; MOVL 16(e), R12; MOVL 20(e), R13; \
	SHLQ $5, R8; SHLQ $5, R9; SHLQ $5, R10; SHLQ $5, R11; SHLQ $5, R12; SHLQ $5, R13

// STEP sets x to unit times the step from the first node, in Y0, to another.
#define STEP(node, y, x) \
	VMOVUPD    (SI)(node*1), y; \
	VSUBPD     Y0, y, y; \
	VCVTPD2PSY y, x; \
	VMULPS     X6, x, x

// func setNodesAVX2(p *patch, u *fem.Value, nodes *[6]int32)
TEXT ·setNodesAVX2(SB), NOSPLIT, $0-24
	MOVQ         p+0(FP), DI
	MOVQ         u+8(FP), SI
	MOVQ         nodes+16(FP), AX
	OFFSETS(AX)
	VBROADCASTSS scales<>+0(SB), X6
	VBROADCASTSS scales<>+8(SB), X7
	VMOVUPD      (SI)(R8*1), Y0
	STEP(R9, Y1, X1)
	STEP(R10, Y2, X2)
	STEP(R11, Y3, X3)
	STEP(R12, Y4, X4)
	STEP(R13, Y5, X5)
	VCVTPD2PSY   Y0, X0
	VMULPS       X6, X0, X0
	VMOVUPS      X0, patch_coefficients(DI)
	VMULPS       X7, X3, X3
	VMULPS       X7, X4, X4
	VMULPS       X7, X5, X5
	VSUBPS       X1, X5, X8
	VMOVUPS      X8, (patch_coefficients+16)(DI)
	VSUBPS       X2, X4, X9
	VMOVUPS      X9, (patch_coefficients+32)(DI)
	VSUBPS       X8, X1, X1
	VMOVUPS      X1, (patch_coefficients+48)(DI)
	VSUBPS       X4, X3, X3
	VSUBPS       X5, X3, X3
	VMOVUPS      X3, (patch_coefficients+64)(DI)
	VSUBPS       X9, X2, X2
	VMOVUPS      X2, (patch_coefficients+80)(DI)
	VZEROUPPER
	RET

#define SIX(field) \
	VMOVUPS field(DI), X0; VMOVUPS (field+16)(DI), X1; VMOVUPS (field+32)(DI), X2; \
	VMOVUPS (field+48)(DI), X3; VMOVUPS (field+64)(DI), X4; VMOVUPS (field+80)(DI), X5

#define ADDLOAD(x, node) \
	VMULPS    X6, x, x; \
	VCVTPS2PD x, Y13; \
	VADDPD    (SI)(node*1), Y13, Y13; \
	VMOVUPD   Y13, (SI)(node*1)

// func addLoadsAVX2(p *patch, loads *fem.Value, nodes *[6]int32)
//
// The loads of the middles are 4st, 4(t − st − tt) and 4(s − ss − st). Each corner has its hat function's, less half of those beside it.
TEXT ·addLoadsAVX2(SB), NOSPLIT, $0-24
	MOVQ         p+0(FP), DI
	MOVQ         loads+8(FP), SI
	MOVQ         nodes+16(FP), AX
	OFFSETS(AX)
	SIX(patch_moments)
	VBROADCASTSS scales<>+4(SB), X6
	VBROADCASTSS scales<>+8(SB), X7
	VSUBPS       X3, X1, X8
	VSUBPS       X8, X3, X3
	VSUBPS       X4, X8, X8
	VSUBPS       X5, X2, X9
	VSUBPS       X9, X5, X5
	VSUBPS       X4, X9, X9
	VADDPS       X8, X9, X10
	VADDPS       X10, X10, X10
	VSUBPS       X1, X0, X0
	VSUBPS       X2, X0, X0
	VSUBPS       X10, X0, X0
	ADDLOAD(X0, R8)
	ADDLOAD(X3, R9)
	ADDLOAD(X5, R10)
	VMULPS       X7, X6, X6
	ADDLOAD(X4, R11)
	ADDLOAD(X9, R12)
	ADDLOAD(X8, R13)
	VZEROUPPER
	RET

// WEIGH sets x to a·(moment i) + b·(moment j) + c·(moment k).
#define WEIGH(x, a, b, c, i, j, k) \
	VMULPS      (patch_moments+16*i)(DI), a, x; \
	VFMADD231PS (patch_moments+16*j)(DI), b, x; \
	VFMADD231PS (patch_moments+16*k)(DI), c, x

// func driftAVX2(p *patch, sums *[6]float32)
TEXT ·driftAVX2(SB), NOSPLIT, $0-16
	MOVQ    p+0(FP), DI
	MOVQ    sums+8(FP), SI
	SIX(patch_coefficients)
	VADDPS  X3, X3, X3
	VADDPS  X5, X5, X5
	WEIGH(X6, X1, X3, X4, 0, 1, 2)
	WEIGH(X7, X1, X3, X4, 1, 3, 4)
	WEIGH(X8, X1, X3, X4, 2, 4, 5)
	WEIGH(X9, X2, X4, X5, 0, 1, 2)
	WEIGH(X10, X2, X4, X5, 1, 3, 4)
	WEIGH(X11, X2, X4, X5, 2, 4, 5)
	VHADDPS X7, X6, X6
	VHADDPS X9, X8, X8
	VHADDPS X11, X10, X10
	VHADDPS X8, X6, X6
	VHADDPS X10, X10, X10
	VMOVUPS X6, (SI)
	VMOVQ   X10, 16(SI)
	RET

#define MOMENT(x, i) \
	VADDPS  (patch_moments+16*i)(DI), x, X13; \
	VMOVUPS X13, (patch_moments+16*i)(DI)

// func correctAVX2(p *patch, cut *cutPixel, pixel *[4]int16) (squares float32)
TEXT ·correctAVX2(SB), NOSPLIT, $0-28
	MOVQ         p+0(FP), DI
	MOVQ         cut+8(FP), SI
	MOVQ         pixel+16(FP), AX
	SIX(patch_coefficients)
	VBROADCASTSS cutPixel_s(SI), X6
	VBROADCASTSS cutPixel_t(SI), X7
	VMOVUPS      cutPixel_correction(SI), X8
	VPMOVSXWD    (AX), X9
	VCVTDQ2PS    X9, X9
	VSUBPS       X9, X0, X0
	VFMADD231PS  X3, X6, X1
	VFMADD231PS  X4, X7, X1
	VFMADD231PS  X5, X7, X2
	VFMADD231PS  X2, X7, X0
	VFMADD231PS  X1, X6, X0
	VADDPS       X8, X0, X1
	VMOVUPS      X1, cutPixel_residual(SI)
	VADDPS       X1, X0, X0
	VMULPS       X8, X0, X0
	VHADDPS      X0, X0, X0
	VHADDPS      X0, X0, X0
	VMOVSS       X0, squares+24(FP)
	VMULPS       X6, X8, X1
	VMULPS       X7, X8, X2
	VMULPS       X6, X1, X3
	VMULPS       X7, X1, X4
	VMULPS       X7, X2, X5
	MOMENT(X8, 0)
	MOMENT(X1, 1)
	MOMENT(X2, 2)
	MOMENT(X3, 3)
	MOMENT(X4, 4)
	MOMENT(X5, 5)
	RET

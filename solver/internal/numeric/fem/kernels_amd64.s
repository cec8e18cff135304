//go:build !purego

#include "textflag.h"

DATA factors<>+0(SB)/8, $3.0
DATA factors<>+8(SB)/8, $8.0
GLOBL factors<>(SB), RODATA|NOPTR, $16

// OFFSETS puts the byte offsets of an element's six values in R8 to R13.
#define OFFSETS(e) \
	MOVL 0(e), R8; MOVL 4(e), R9; MOVL 8(e), R10; MOVL 12(e), R11; MOVL 16(e), R12; MOVL 20(e), R13; \
	SHLQ $5, R8; SHLQ $5, R9; SHLQ $5, R10; SHLQ $5, R11; SHLQ $5, R12; SHLQ $5, R13

#define LOAD(at, a, b, c, d, e, f) \
	VMOVUPD (at)(R8*1), a; VMOVUPD (at)(R9*1), b; VMOVUPD (at)(R10*1), c; \
	VMOVUPD (at)(R11*1), d; VMOVUPD (at)(R12*1), e; VMOVUPD (at)(R13*1), f

// FLOW adds one edge's fluxes. Y12 ends as (cₖ/3)(3a + b), and Y13 as (cₖ/3)(a + 3b).
#define FLOW(k, ui, uj, um, umi, umj, si, sj, sm, smi, smj) \
	VBROADCASTSD (8*k)(BX), Y15; \
	VSUBPD       ui, um, Y12; \
	VSUBPD       uj, um, Y13; \
	VMULPD       Y15, Y12, Y12; \
	VMULPD       Y15, Y13, Y13; \
	VADDPD       Y12, Y13, Y14; \
	VADDPD       Y12, Y12, Y12; \
	VADDPD       Y13, Y13, Y13; \
	VADDPD       Y14, Y12, Y12; \
	VADDPD       Y14, Y13, Y13; \
	VADDPD       Y12, si, si; \
	VADDPD       Y13, sj, sj; \
	VADDPD       Y12, Y13, Y14; \
	VSUBPD       Y14, sm, sm; \
	VBROADCASTSD factors<>+8(SB), Y14; \
	VMULPD       Y14, Y15, Y15; \
	VSUBPD       umi, umj, Y12; \
	VFMADD231PD  Y15, Y12, smi; \
	VFNMADD231PD Y15, Y12, smj

// func addFluxesAVX2(sums, u []Value, elements [][6]int32, thirds [][3]float64)
//
// Y0-Y5 hold u at the element's nodes, and Y6-Y11 their sums.
TEXT ·addFluxesAVX2(SB), NOSPLIT, $0-96
	MOVQ sums_base+0(FP), DI
	MOVQ u_base+24(FP), SI
	MOVQ elements_base+48(FP), AX
	MOVQ elements_len+56(FP), CX
	MOVQ thirds_base+72(FP), BX

element:
	OFFSETS(AX)
	LOAD(SI, Y0, Y1, Y2, Y3, Y4, Y5)
	LOAD(DI, Y6, Y7, Y8, Y9, Y10, Y11)
	FLOW(0, Y1, Y2, Y3, Y4, Y5, Y7, Y8, Y9, Y10, Y11)
	FLOW(1, Y2, Y0, Y4, Y5, Y3, Y8, Y6, Y10, Y11, Y9)
	FLOW(2, Y0, Y1, Y5, Y3, Y4, Y6, Y7, Y11, Y9, Y10)
	VMOVUPD Y6, (DI)(R8*1)
	VMOVUPD Y7, (DI)(R9*1)
	VMOVUPD Y8, (DI)(R10*1)
	VMOVUPD Y9, (DI)(R11*1)
	VMOVUPD Y10, (DI)(R12*1)
	VMOVUPD Y11, (DI)(R13*1)
	ADDQ    $24, AX
	ADDQ    $24, BX
	DECQ    CX
	JNZ     element
	VZEROUPPER
	RET

// ENERGY leaves one edge's qₖ in X12.
#define ENERGY(ui, uj, um, umi, umj, pi, pj, pm, pmi, pmj) \
	VBROADCASTSD factors<>+0(SB), Y15; \
	VSUBPD       ui, um, Y12; \
	VSUBPD       uj, um, Y13; \
	VMOVAPD      Y12, Y14; \
	VFMADD213PD  Y13, Y15, Y12; \
	VFMADD213PD  Y14, Y15, Y13; \
	VSUBPD       pi, pm, Y14; \
	VMULPD       Y14, Y12, Y12; \
	VSUBPD       pj, pm, Y14; \
	VFMADD231PD  Y14, Y13, Y12; \
	VBROADCASTSD factors<>+8(SB), Y15; \
	VSUBPD       umi, umj, Y13; \
	VSUBPD       pmi, pmj, Y14; \
	VMULPD       Y15, Y13, Y13; \
	VFMADD231PD  Y14, Y13, Y12; \
	VEXTRACTF128 $1, Y12, X13; \
	VADDPD       X13, X12, X12; \
	VHADDPD      X12, X12, X12

// func energiesAVX2(u, p *Value, e *[6]int32) (q0, q1, q2 float64)
TEXT ·energiesAVX2(SB), NOSPLIT, $0-48
	MOVQ u+0(FP), SI
	MOVQ p+8(FP), DI
	MOVQ e+16(FP), AX
	OFFSETS(AX)
	LOAD(SI, Y0, Y1, Y2, Y3, Y4, Y5)
	LOAD(DI, Y6, Y7, Y8, Y9, Y10, Y11)
	ENERGY(Y1, Y2, Y3, Y4, Y5, Y7, Y8, Y9, Y10, Y11)
	VMOVSD X12, q0+24(FP)
	ENERGY(Y2, Y0, Y4, Y5, Y3, Y8, Y6, Y10, Y11, Y9)
	VMOVSD X12, q1+32(FP)
	ENERGY(Y0, Y1, Y5, Y3, Y4, Y6, Y7, Y11, Y9, Y10)
	VMOVSD X12, q2+40(FP)
	VZEROUPPER
	RET

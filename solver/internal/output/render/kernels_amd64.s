//go:build !purego

#include "textflag.h"

// A pixel is one register. kernels.go says what each function computes.

#define SPREAD(from, X) MOVSS from, X; SHUFPS $0, X, X

// TO += FACTOR·FROM, through X14.
#define MULADD(FROM, FACTOR, TO) MOVUPS FROM, X14; MULPS FACTOR, X14; ADDPS X14, TO

// Clamps to [X12, X13].
#define UNIT(X) MAXPS X12, X; MINPS X13, X
#define LOAD_UNIT XORPS X12, X12; SPREAD($1.0, X13)

// func weighSSE(out, src []pixel, stride int, taps []tap)
TEXT ·weighSSE(SB), NOSPLIT, $0-80
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	MOVQ stride+48(FP), R8
	MOVQ taps_base+56(FP), R9
	MOVQ taps_len+64(FP), R10
	SHLQ $4, R8
	LEAQ (R8)(R8*2), R11
	LEAQ (R9)(R10*8), R10

four:
	CMPQ  CX, $4
	JLT   one
	XORPS X0, X0
	XORPS X1, X1
	XORPS X2, X2
	XORPS X3, X3
	MOVQ  R9, BX

fourTaps:
	MOVLQSX (BX), AX
	SHLQ    $4, AX
	ADDQ    SI, AX
	SPREAD(4(BX), X4)
	MULADD((AX), X4, X0)
	MULADD((AX)(R8*1), X4, X1)
	MULADD((AX)(R8*2), X4, X2)
	MULADD((AX)(R11*1), X4, X3)
	ADDQ    $8, BX
	CMPQ    BX, R10
	JCS     fourTaps
	MOVUPS  X0, (DI)
	MOVUPS  X1, 16(DI)
	MOVUPS  X2, 32(DI)
	MOVUPS  X3, 48(DI)
	ADDQ    $64, DI
	LEAQ    (SI)(R8*4), SI
	SUBQ    $4, CX
	JMP     four

one:
	DECQ  CX
	JLT   done
	XORPS X0, X0
	MOVQ  R9, BX

oneTaps:
	MOVLQSX (BX), AX
	SHLQ    $4, AX
	SPREAD(4(BX), X4)
	MULADD((SI)(AX*1), X4, X0)
	ADDQ    $8, BX
	CMPQ    BX, R10
	JCS     oneTaps
	MOVUPS  X0, (DI)
	ADDQ    $16, DI
	ADDQ    R8, SI
	JMP     one

done:
	RET

// func averageSSE(out, upper, lower []pixel)
TEXT ·averageSSE(SB), NOSPLIT, $0-72
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), CX
	MOVQ upper_base+24(FP), SI
	MOVQ lower_base+48(FP), BX
	LOAD_UNIT
	SPREAD($0.25, X4)

next:
	DECQ   CX
	JLT    done
	MOVUPS (SI), X0
	MOVUPS 16(SI), X1
	MOVUPS (BX), X2
	MOVUPS 16(BX), X3
	ADDPS  X1, X0
	ADDPS  X2, X0
	ADDPS  X3, X0
	MULPS  X4, X0
	UNIT(X0)
	MOVUPS X0, (DI)
	ADDQ   $16, DI
	ADDQ   $32, SI
	ADDQ   $32, BX
	JMP    next

done:
	RET

// func climbSSE(out, blurred, heights []pixel, floor float32)
TEXT ·climbSSE(SB), NOSPLIT, $0-76
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), CX
	MOVQ blurred_base+24(FP), SI
	MOVQ heights_base+48(FP), BX
	LOAD_UNIT
	MOVSS  floor+72(FP), X4
	SHUFPS $0, X4, X4

next:
	DECQ   CX
	JLT    done
	SPREAD((BX), X2)
	SUBPS  X4, X2
	UNIT(X2)
	MOVUPS (DI), X0
	MOVUPS (SI), X1
	SUBPS  X0, X1
	MULADD(X1, X2, X0)
	UNIT(X0)
	MOVUPS X0, (DI)
	ADDQ   $16, DI
	ADDQ   $16, SI
	ADDQ   $16, BX
	JMP    next

done:
	RET

#define S X8
#define T X9
#define DS X10
#define DT X11
#define CSS X5
#define CST X6
#define CTT X7

// func tabulate(out []pixel, q *quadratic, s, t, ds, dt float32)
TEXT ·tabulate(SB), NOSPLIT, $0-48
	MOVQ   out_base+0(FP), DI
	MOVQ   out_len+8(FP), CX
	MOVQ   q+24(FP), SI
	MOVSS  s+32(FP), S
	SHUFPS $0, S, S
	MOVSS  t+36(FP), T
	SHUFPS $0, T, T
	MOVSS  ds+40(FP), DS
	SHUFPS $0, DS, DS
	MOVSS  dt+44(FP), DT
	SHUFPS $0, DT, DT
	MOVUPS (SI), X0        // value
	MOVUPS 16(SI), X1      // byS
	MOVUPS 32(SI), X2      // byT
	MOVUPS 48(SI), CSS
	MOVUPS 64(SI), CST
	MOVUPS 80(SI), CTT
	MULADD(CSS, S, X1)
	MULADD(CST, T, X1)
	MULADD(CTT, T, X2)
	MULADD(X1, S, X0)
	MULADD(X2, T, X0)

	MOVAPS CSS, X3 // half
	MULPS  DS, X3
	MULADD(CST, DT, X3)
	MULPS  DS, X3
	MOVAPS DT, X4
	MULPS  DT, X4
	MULADD(CTT, X4, X3)

	MULADD(CSS, S, X1) // step
	MULPS DS, X1
	MULADD(CTT, T, X2)
	MULADD(CST, S, X2)
	MULADD(X2, DT, X1)
	ADDPS X3, X1
	ADDPS X3, X3

next:
	DECQ   CX
	JLT    done
	MOVUPS X0, (DI)
	ADDPS  X1, X0
	ADDPS  X3, X1
	ADDQ   $16, DI
	JMP    next

done:
	RET

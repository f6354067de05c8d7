//go:build !purego

#include "textflag.h"

// ROW adds a number of left, times the eight of right in Y8 and Y9, to a row of the tile.
#define ROW(number, low, high) \
	VBROADCASTSD number, Y10; \
	VFMADD231PD  Y8, Y10, low; \
	VFMADD231PD  Y9, Y10, high

// func addProductAVX2(dst, left, right *float64, stride, depth, tiles int)
// Depth and tiles are at least 1. The tile is Y0 to Y7, two to a row.
TEXT ·addProductAVX2(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ right+16(FP), SI
	MOVQ stride+24(FP), R8
	MOVQ tiles+40(FP), DX
	SHLQ $3, R8         // one row, in bytes
	LEAQ (R8)(R8*2), R9 // three rows

tile:
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD (DI)(R8*1), Y2
	VMOVUPD 32(DI)(R8*1), Y3
	VMOVUPD (DI)(R8*2), Y4
	VMOVUPD 32(DI)(R8*2), Y5
	VMOVUPD (DI)(R9*1), Y6
	VMOVUPD 32(DI)(R9*1), Y7
	MOVQ    left+8(FP), AX
	MOVQ    SI, BX
	MOVQ    depth+32(FP), CX

term:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	ROW((AX), Y0, Y1)
	ROW((AX)(R8*1), Y2, Y3)
	ROW((AX)(R8*2), Y4, Y5)
	ROW((AX)(R9*1), Y6, Y7)
	ADDQ    $8, AX
	ADDQ    R8, BX
	DECQ    CX
	JNZ     term

	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, (DI)(R8*1)
	VMOVUPD Y3, 32(DI)(R8*1)
	VMOVUPD Y4, (DI)(R8*2)
	VMOVUPD Y5, 32(DI)(R8*2)
	VMOVUPD Y6, (DI)(R9*1)
	VMOVUPD Y7, 32(DI)(R9*1)
	ADDQ    $64, DI
	ADDQ    $64, SI
	DECQ    DX
	JNZ     tile

	VZEROUPPER
	RET

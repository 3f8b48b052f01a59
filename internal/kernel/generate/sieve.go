package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sieve emits the product of a sieve's columns (64 with AVX-512, 16 with AVX2) with batches of rows
// (6 and 3), which fills the vector registers.
func (s isa) sieve() {
	s.begin("sieve", `func(packed *uint8, columns *float32, quads int, records *uint8, stride int,
		index *int32, reach *float32, batches int, squares *float32, masks *uint8)`)
	height, vectors := 3, 2
	if s.wide() {
		height, vectors = 6, 4
	}
	first := zeroed() // the first row of the batch
	repeat(parameter("batches"), func() {
		rows, dots := make([]Mem, height), make([][]reg.VecVirtual, height)
		index := pointer("index")
		for r := range rows {
			row := GP64()
			MOVLQSX(index.Idx(first, 4).Offset(4*r), row)
			IMULQ(parameter("stride"), row)
			ADDQ(parameter("records"), row)
			rows[r] = Mem{Base: row}
			for range vectors {
				dot := s.vector()
				VPBROADCASTD(rows[r], dot) // the bias
				dots[r] = append(dots[r], dot)
			}
		}
		s.multiply(rows, dots)
		s.compare(rows, dots, first)
		ADDQ(U8(height), first)
	})
	end()
}

// multiply adds the products of unsigned column bytes and signed row bytes to dots.
func (s isa) multiply(rows []Mem, dots [][]reg.VecVirtual) {
	packed, quad := pointer("packed"), zeroed()
	repeat(parameter("quads"), func() {
		columns, odd := make([]reg.VecVirtual, len(dots[0])), make([]reg.VecVirtual, len(dots[0]))
		for c := range columns {
			columns[c] = s.vector()
			VMOVUPS(packed.Offset(c*s.bytes), columns[c])
			if !s.wide() {
				columns[c], odd[c] = splitBytes(columns[c], VPSRLW)
			}
		}
		for r, row := range rows {
			codes := s.vector()
			VPBROADCASTD(row.Idx(quad, 4).Offset(headerBytes), codes)
			if s.wide() {
				for c, column := range columns {
					VPDPBUSD(codes, column, dots[r][c])
				}
				continue
			}
			evenCodes, oddCodes := splitBytes(codes, VPSRAW)
			for c, even := range columns {
				for _, factors := range [][2]reg.VecVirtual{{even, evenCodes}, {odd[c], oddCodes}} {
					product := YMM()
					VPMADDWD(factors[0], factors[1], product)
					VPADDD(product, dots[r][c], dots[r][c])
				}
			}
		}
		ADDQ(U32(4*sieveWidth), packed.Base)
		INCQ(quad)
	})
}

// splitBytes widens the even and the odd bytes of v to words; the shift decides on their sign.
func splitBytes(v reg.VecVirtual, shiftRight func(...Op)) (even, odd reg.VecVirtual) {
	even = YMM()
	VPSLLW(U8(8), v, even)
	shiftRight(U8(8), even, even)
	shiftRight(U8(8), v, v)
	return even, v
}

// compare turns dots into squared distances, stores them, and marks those within reach.
func (s isa) compare(rows []Mem, dots [][]reg.VecVirtual, first reg.GPVirtual) {
	columns, reaches, masks, out := pointer("columns"), pointer("reach"), pointer("masks"), GP64()
	IMUL3Q(U32(4*sieveWidth), first, out)
	ADDQ(parameter("squares"), out)
	for r, row := range rows {
		scale, norm, reach := s.vector(), s.vector(), s.vector()
		VBROADCASTSS(row.Offset(4), scale)
		VBROADCASTSS(row.Offset(8), norm)
		VBROADCASTSS(reaches.Idx(first, 4).Offset(4*r), reach)
		for c, v := range dots[r] {
			column, limit := columns.Offset(c*s.bytes), s.vector()
			VCVTDQ2PS(v, v)
			VMULPS(column, v, v) // by -2 times the column's scale
			VFMADD213PS(norm, scale, v)
			VADDPS(column.Offset(4*sieveWidth), v, v)
			VMOVUPS(v, Mem{Base: out, Disp: 4*sieveWidth*r + c*s.bytes})
			VADDPS(column.Offset(8*sieveWidth), reach, limit)
			VMULPS(limit, limit, limit)
			mask := masks.Idx(first, 8).Offset(8*r + c*s.bytes/32)
			if s.wide() {
				k := K()
				VCMPPS(lessOrEqual, limit, v, k)
				KMOVW(k, mask)
			} else {
				bits := GP32()
				VCMPPS(lessOrEqual, limit, v, v)
				VMOVMSKPS(v, bits)
				MOVB(bits.As8(), mask)
			}
		}
	}
}

package elements

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/filter"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
)

// The primitives in this file make grain and relief. Each is replaced by what it gives on average.

// meanNoise stands in for feTurbulence.
func (c *chain) meanNoise(n *xmltree.Node, space filter.Space) *filter.Node {
	c.omitted.add(omittedFilter, "feTurbulence")
	mean := 0.5
	if keyword(n.Attr("type"), "") != "fractalNoise" {
		// Turbulence sums the size of Perlin's noise over octaves that halve.
		const meanSize = 0.2
		mean = meanSize * 2 * (1 - math.Exp2(-max(0, number(n, "numOctaves", 1))))
	}
	return filter.Empty().Recolor(space, 1, func(css.Color) css.Color { return css.Color{R: mean, G: mean, B: mean, A: mean} })
}

func (c *chain) standIn(n *xmltree.Node, in *filter.Node, s *style, space filter.Space) *filter.Node {
	switch n.Name {
	case "fediffuselighting":
		c.omitted.add(omittedFilter, "feDiffuseLighting")
		light := flatLight(s, space, number(n, "diffuseConstant", 1)*math.Sin(elevation(n)))
		light.A = 1
		return filter.Empty().Recolor(space, 1, func(css.Color) css.Color { return light })
	case "fespecularlighting":
		c.omitted.add(omittedFilter, "feSpecularLighting")
		// The half vector leans from the normal by half of what the light does.
		facing := math.Cos((math.Pi/2 - elevation(n)) / 2)
		light := flatLight(s, space, number(n, "specularConstant", 1)*math.Pow(facing, number(n, "specularExponent", 1)))
		alpha := max(light.R, light.G, light.B)
		return filter.Empty().Recolor(space, 1, func(css.Color) css.Color {
			return css.Color{R: light.R / alpha, G: light.G / alpha, B: light.B / alpha, A: alpha}
		})
	case "feconvolvematrix":
		c.omitted.add(omittedFilter, "feConvolveMatrix")
		kernel, _ := css.Numbers(n.Attr("kernelMatrix"))
		sum := 0.0
		for _, weight := range kernel {
			sum += weight
		}
		divisor := number(n, "divisor", 0)
		if divisor == 0 {
			divisor = math.Copysign(max(math.Abs(sum), 1e-9), sum)
		}
		if n.Attr("preserveAlpha") == "true" {
			return in.Transform(space, filter.Linear(sum/divisor, number(n, "bias", 0), 1))
		}
		return filter.Arithmetic(space, in, filter.Empty(), [4]float64{1: sum / divisor, 3: number(n, "bias", 0)})
	case "fedisplacementmap":
		c.omitted.add(omittedFilter, "feDisplacementMap")
	default:
		c.omitted.add(omittedElement, n.Name)
	}
	return in
}

// elevation returns that of a distant light. A lamp's varies over the picture, so it gets the middle one.
func elevation(n *xmltree.Node) float64 {
	if lights := childrenNamed(n, "fedistantlight"); len(lights) > 0 {
		return number(lights[0], "elevation", 0) * math.Pi / 180
	}
	return math.Pi / 4
}

// flatLight returns the lighting colour at a strength, in the primitive's space.
func flatLight(s *style, space filter.Space, strength float64) css.Color {
	c, _ := s.parseColor(keyword(s.values[lightingColor], "white"))
	for k := range 3 {
		if space == filter.LinearRGB {
			c.Channels()[k] = css.ToLinear(c.Channels()[k])
		}
		c.Channels()[k] = css.Clamp(strength * c.Channels()[k])
	}
	return c
}

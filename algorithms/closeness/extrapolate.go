package closeness

import "math"

// Moments describes the distances from one vertex to the finished targets of a Stratum.
// The vertex counts as reached, at distance zero, if it is among them.
type Moments struct {
	Reached, Farness, Harmonic float64
	// RR, RF and FF sum, over the draws, a product of the draw's reached (R) and
	// farness (F) divided by its number of targets.
	RR, RF, FF float64
}

func (m *Moments) addTarget(distance float64) {
	m.Reached++
	m.RR++
	if distance > 0 {
		m.Farness += distance
		m.Harmonic += 1 / distance
		m.RF += distance
		m.FF += distance * distance
	}
}

// guess is what one sample says of a vertex's sums. Its reached counts the vertex itself.
type guess struct {
	reached, farness, harmonic float64
	// margin is the 95% half-width of closeness, as a share of it.
	margin float64
}

// sample is one vertex's view of targets drawn at random from a population.
type sample struct {
	Moments
	size, population, draws float64
}

// support returns how many draws, if all reached equally many targets, would say as much.
// A small component lies in a few tiles, however many are finished.
func (s *sample) support() float64 {
	if s.RR <= 0 || s.Farness <= 0 {
		return 0
	}
	return s.Reached * s.Reached * s.draws / (s.RR * s.size)
}

// unseenShift bounds, in mean distances, the pull of a kind of target that no draw has met:
// by the rule of three such targets number up to 3 in draws, and they are taken to lie half
// a mean distance off. Without it, a sample of equal distances would claim to be exact.
// Suite anytime measures the coverage that results.
const unseenShift = 1.5

// extrapolate adds an estimate for the population to outside, the exact sums over all
// other targets. Reach is how many vertices are reached in all, or 0 if that is unknown.
// The support must be at least leastSupport.
func (s *sample) extrapolate(outside *Moments, reach float64, formula Formula) guess {
	scale := s.population / s.size
	if reach > 0 {
		scale = max((reach-outside.Reached)/s.Reached, 1)
	}
	g := guess{
		reached:  outside.Reached + scale*s.Reached,
		farness:  outside.Farness + scale*s.Farness,
		harmonic: outside.Harmonic + scale*s.Harmonic,
	}
	// To first order, a draw moves log closeness by scale × (a × reached − b × farness).
	a, b := formula.power()/max(g.reached-1, 1), 1/g.farness
	if reach > 0 {
		g.reached, a = reach, b*s.Farness/s.Reached
	}
	sum := a*s.Reached - b*s.Farness
	squares := a*a*s.RR - 2*a*b*s.RF + b*b*s.FF - sum*sum/s.size
	if math.IsNaN(squares) || math.IsInf(squares, 0) {
		// Squares of extreme weights are out of range. Assume a deviation as large as the mean.
		squares = s.draws / (scale * scale * s.Reached * s.Reached)
	}
	unfinished, support := 1-1/scale, s.support()
	deviation := scale * math.Sqrt(max(squares, 0)*s.size/(s.draws-1)*unfinished)
	g.margin = max(student(support-1)*deviation, unseenShift/support*unfinished)
	return g
}

// power is the exponent of reached in the formula.
func (f Formula) power() float64 {
	return [...]float64{WassermanFaust: 2, Reachable: 1, Raw: 0}[f]
}

// student returns the 97.5% quantile of Student's t by its series in 1/degrees,
// which is within 1% from three degrees of freedom.
func student(degrees float64) float64 {
	x := 1 / degrees
	return 1.959964 + x*(2.372272+x*(2.822499+x*(2.555850+x*1.589534)))
}

// blend weighs two independent guesses by the inverse squares of their margins.
func blend(p, q guess) guess {
	both := math.Hypot(p.margin, q.margin)
	if both == 0 {
		return p
	}
	w := (p.margin / both) * (p.margin / both)
	return guess{
		reached:  p.reached + w*(q.reached-p.reached),
		farness:  p.farness + w*(q.farness-p.farness),
		harmonic: p.harmonic + w*(q.harmonic-p.harmonic),
		margin:   p.margin * q.margin / both,
	}
}

package config

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

// These tests derive the ratios that the presets claim from the numbers in their files.

// JMS costs at most jmsOpening F + jmsConnection C.
const jmsOpening, jmsConnection = 1.11, 1.7764

func preset(t *testing.T, name string) *Stack {
	t.Helper()
	s, err := Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func agrees(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.13g, want %.13g", name, got, want)
	}
}

func claims(t *testing.T, name string, proved float64) {
	t.Helper()
	if claimed := preset(t, name).Guarantee.Ratio; !(proved <= claimed) {
		t.Errorf("%s claims the ratio %v, and its numbers prove only %v", name, claimed, proved)
	}
}

// root returns the zero of a function that falls from 1 to 2.
func root(f func(float64) float64) float64 {
	low, high := 1.0, 2.0
	for range 60 {
		if middle := (low + high) / 2; f(middle) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

func connectionFactor(gamma float64) float64 { return 1 + 2*math.Exp(-gamma) }

func TestGamma0(t *testing.T) {
	gamma0 := root(func(g float64) float64 { return 1/math.E + math.Exp(-g) - (g-1)*(1-1/math.E+math.Exp(-g)) })
	agrees(t, "gamma0", gamma0, 1.677356493138, 1e-12)
	agrees(t, "1 + 2e^-gamma0", connectionFactor(gamma0), 1.373734617402, 1e-12)
	agrees(t, "the hardness bound", root(func(g float64) float64 { return connectionFactor(g) - g }), 1.463055513, 1e-9)

	bifactor := preset(t, "lee-shin-bifactor")
	least := min(preset(t, "byrka-aardal").Gamma.Value, bifactor.Gamma.Value, bifactor.Scaling.AboveGamma, bifactor.Guarantee.Assumes.MinGamma)
	if least < gamma0 {
		t.Errorf("a preset claims the bifactor bound at gamma %v, below gamma0", least)
	}

	// The chance of JMS at which the factors on F and on C are equal, and that factor.
	balance := func(g float64) (chance, ratio float64) {
		chance = (g - connectionFactor(g)) / (g - connectionFactor(g) + jmsConnection - jmsOpening)
		return chance, chance*jmsOpening + (1-chance)*g
	}
	chance, ratio := balance(gamma0)
	agrees(t, "Byrka and Aardal's chance of JMS", chance, 0.313005, 1e-6)
	agrees(t, "Byrka and Aardal's ratio", ratio, 1.499771, 1e-6)
	_, ratio = balance(preset(t, "byrka-aardal").Gamma.Value)
	claims(t, "byrka-aardal", ratio)
}

func TestJMSCoversTheBranchBelowTheThreshold(t *testing.T) {
	for _, name := range []string{"lee-shin", "lee-shin-best"} {
		k1 := preset(t, name).Combine.Threshold
		ratio := (jmsOpening + jmsConnection*k1) / (1 + k1)
		agrees(t, name+": the ratio of JMS", ratio, 1.486976, 1e-6)
		claims(t, name, ratio)
	}
	s := preset(t, "lee-shin-bifactor")
	covered := (s.Gamma.Value - jmsOpening) / (jmsConnection - connectionFactor(s.Gamma.Value))
	if agrees(t, "the C/F up to which JMS meets the bifactor bound", covered, 1.40905, 1e-5); s.Combine.Threshold > covered {
		t.Errorf("the threshold %v is above %v", s.Combine.Threshold, covered)
	}
}

func TestRatiosOfTheOlderAlgorithms(t *testing.T) {
	scale := preset(t, "myz").Heuristic.Options.Float("scale")
	opening, connection := jmsOpening+math.Log(scale), 1+(jmsConnection-1)/scale
	agrees(t, "MYZ's factor on F", opening, 1.5181, 5e-5)
	agrees(t, "MYZ's factor on C", connection, 1.5162, 5e-5)
	claims(t, "myz", max(opening, connection))
	gamma := preset(t, "sta").Gamma.Value
	claims(t, "sta", max(gamma, 3/(1-1/gamma)))
	claims(t, "chudak-shmoys", connectionFactor(preset(t, "chudak-shmoys").Gamma.Value))
}

// payoff is the factor on C of a rounding at gamma, when the adversary of Li's game picks the threshold q.
func payoff(gamma, q float64) float64 {
	a := (math.Exp(-gamma*q)-math.Exp(-gamma))/(1-q) + gamma*math.Exp(-gamma)
	if gamma*q < 1 {
		a += (3 - gamma) * math.Exp(-gamma) / (1 - q)
	}
	return a
}

// thresholds returns evenly spaced moves of the adversary, and those just before a gamma's payoff drops.
func thresholds(steps int, gammas ...float64) (moves []float64) {
	for k := range steps {
		moves = append(moves, float64(k)/float64(steps))
	}
	for _, gamma := range gammas {
		moves = append(moves, 1/gamma-1e-12)
	}
	return moves
}

func TestLisGame(t *testing.T) {
	for _, name := range []string{"li", "lee-shin"} {
		s := preset(t, name)
		kappa, atom, spread := s.Combine.Probability, s.Gamma.Draw[0], s.Gamma.Draw[1]
		agrees(t, name+": the sum of the chances", kappa+atom.Weight+spread.Weight, 1, 1e-12)
		opening := kappa*jmsOpening + atom.Weight*atom.At + spread.Weight*(spread.From+spread.To)/2
		connection := func(q float64) float64 {
			at, drop := func(gamma float64) float64 { return payoff(gamma, q) }, min(spread.To, max(spread.From, 1/q))
			integral := quad.Fixed(at, spread.From, drop, 12, nil, 0) + quad.Fixed(at, drop, spread.To, 12, nil, 0)
			return kappa*jmsConnection + atom.Weight*at(atom.At) + spread.Weight*integral/(spread.To-spread.From)
		}
		for q, want := range map[float64]float64{0.25: 1.430816, 0.5: 1.487245, 0.6: 1.485968, 0.9: 0.891237} {
			agrees(t, name+": the connection side", connection(q), want, 1e-6)
		}
		var worst float64
		for _, q := range thresholds(2000, atom.At, spread.To) {
			worst = max(worst, connection(q))
		}
		agrees(t, name+": the worst connection side", worst, 1.4872887, 1e-7)
		agrees(t, name+": the game's value", max(opening, worst), 1.4879535, 1e-7)
		claims(t, name, max(opening, worst))
	}
}

// gridValue returns the ratio of the best mixture of JMS and the grid's gammas; the best of their answers
// costs no more than any mixture. An LP finds the mixture against a few moves, and many moves then test it.
func gridValue(t *testing.T, grid Grid) float64 {
	var gammas []float64
	for k := range grid.Steps + 1 {
		gammas = append(gammas, grid.From+(grid.To-grid.From)*float64(k)/float64(grid.Steps))
	}
	sides := func(moves []float64) [][]float64 {
		rows := [][]float64{append([]float64{jmsOpening}, gammas...)}
		for _, q := range moves {
			row := []float64{jmsConnection}
			for _, gamma := range gammas {
				row = append(row, payoff(gamma, q))
			}
			rows = append(rows, row)
		}
		return rows
	}
	// The greatest sum of x with no side above 1 is the inverse of the value.
	rows, n := sides(thresholds(10, gammas...)), len(gammas)+1
	a, slacks := mat.NewDense(len(rows), n+len(rows), nil), make([]int, len(rows))
	for r, row := range rows {
		slacks[r] = n + r
		copy(a.RawRowView(r), row)
		a.Set(r, n+r, 1)
	}
	objective := append(slices.Repeat([]float64{-1}, n), make([]float64, len(rows))...)
	least, x, err := lp.Simplex(objective, a, slices.Repeat([]float64{1}, len(rows)), 1e-12, slacks)
	if err != nil {
		t.Fatal(err)
	}
	var value float64
	for _, row := range sides(thresholds(2000, gammas...)) {
		value = max(value, mat.Dot(mat.NewVecDense(n, row), mat.NewVecDense(n, x[:n]))/-least)
	}
	return value
}

func TestLisGameOnTheGrid(t *testing.T) {
	for _, name := range []string{"li-best", "lee-shin-best"} {
		grid := *preset(t, name).Gamma.Grid
		claims(t, name, gridValue(t, grid))
		for steps, want := range map[int]float64{32: 1.48785, 16: 1.48821, 8: 1.48895} {
			grid.Steps = steps
			agrees(t, name+": a grid's value", gridValue(t, grid), want, 1e-5)
		}
	}
}

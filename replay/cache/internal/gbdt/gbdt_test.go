package gbdt

import (
	"math"
	"math/rand/v2"
	"testing"
)

func randomRow(random *rand.Rand) (row Row) {
	row.Length = uint8(2 + random.IntN(Features-1))
	for feature := range row.Length {
		row.Bins[feature] = uint8(random.IntN(bins))
	}
	return row
}

// One tree can hold this function, and each takes a tenth of the error that is left.
func TestStepsAreLearntAtTheLearningRate(t *testing.T) {
	steps := func(row *Row) float64 {
		return float64(row.Bins[0]/128) + 2*float64(row.Bins[1]/128)*float64(min(row.Bins[30], 1))
	}
	random := rand.New(rand.NewPCG(1, 0))
	var trainer Trainer
	for range 2 { // the second model must owe nothing to the first
		const examples = 8000
		mean := 0.0
		for range examples {
			row := randomRow(random)
			row.Bins[30] &= 0xf0
			trainer.Add(&row, float32(steps(&row)))
			mean += steps(&row) / examples
		}
		model := trainer.Train()
		for range 1000 {
			row := randomRow(random)
			row.Bins[30] &= 0xf0
			want := steps(&row) + (mean-steps(&row))*math.Pow(1-learningRate, trees)
			if got := float64(model.Predict(&row)); math.Abs(got-want) > 1e-3 {
				t.Fatalf("%v: got %g, want %g", row, got, want)
			}
		}
	}
}

// Training keeps its own account of each example's error, by the leaves that it fell in.
func TestPredictionsEqualThoseOfTraining(t *testing.T) {
	for _, examples := range []int{1, 39, 3000} {
		random := rand.New(rand.NewPCG(2, 0))
		var trainer Trainer
		var labels []float32
		for i := range examples {
			row := randomRow(random)
			labels = append(labels, float32(row.Bins[1])*float32(row.Length)/1000+random.Float32())
			trainer.Add(&row, labels[i])
		}
		rows, residuals := trainer.rows, trainer.residuals
		model := trainer.Train()
		for i := range rows {
			if got, want := model.Predict(&rows[i]), labels[i]-residuals[i]; math.Abs(float64(got-want)) > 1e-4 {
				t.Fatalf("example %d of %d: got %g, want %g", i, examples, got, want)
			}
		}
	}
}

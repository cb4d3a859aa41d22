package sssp

import "github.com/tidegraph/tidegraph/internal/base/auto"

// Spent returns the work that the meter has counted for the last batch.
func (t *Tree) Spent() auto.Work { return t.meter.Spent() }

// BuildWork returns the estimate of a build.
func (t *Tree) BuildWork() auto.Work { return t.buildWork() }

// Effort returns the rounds so far, and the weights of first and of repeated scans.
func (t *Tree) Effort() (rounds, fresh, repeated int) {
	return t.effort.rounds, t.effort.fresh, t.effort.repeated
}

// Room returns how many vertices fit without a copy.
func (t *Tree) Room() int { return cap(t.distance) }

// SpoilFarness adds to the farness alone.
func (t *Tree) SpoilFarness(x float64) { t.farness().Add(x) }

// SetRelaxation makes it seem that there have been so many relaxations.
func (t *Tree) SetRelaxation(number uint32) { t.relaxation = number }

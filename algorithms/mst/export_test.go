package mst

import "github.com/tidegraph/tidegraph/internal/auto"

// Spent returns the counted work of the last batch.
func (f *Forest) Spent() auto.Work { return f.meter.Spent() }

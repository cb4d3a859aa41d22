package mst

import "github.com/tidegraph/tidegraph/internal/base/auto"

// Spent returns the counted work of the last batch.
func (f *Forest) Spent() auto.Work { return f.meter.Spent() }

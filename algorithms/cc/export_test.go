package cc

import "github.com/tidegraph/tidegraph/internal/base/auto"

// Spent returns the work that was counted for the last batch, with that of a build if there was one.
func (c *Components) Spent() auto.Work { return c.meter.Spent() }

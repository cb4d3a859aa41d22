module github.com/tidegraph/tidegraph/internal/base/kernel/gen

go 1.26.8

require (
	golang.org/x/mod v0.44.0 // indirect
	golang.org/x/sync v0.25.0 // indirect
	golang.org/x/sys v0.51.0 // indirect
	golang.org/x/tools v0.54.0 // indirect
)

require (
	github.com/mmcloughlin/avo v0.6.0
	github.com/tidegraph/tidegraph v0.0.0
)

replace github.com/tidegraph/tidegraph => ../../../..

package main

// avo reads the types in the kernels' signatures from this package. The purego tag lets it
// compile while the assembly is missing or outdated.
import _ "github.com/tidegraph/tidegraph/internal/base/kernel"

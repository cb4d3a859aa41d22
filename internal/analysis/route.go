package analysis

import (
	"fmt"

	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
)

// Route is a query of one analysis, by GET. Its answer has the version, and a list of rows under Key.
type Route struct {
	Path, Summary, Key string
	// Parameters are those of the URL. Any client can set them, so none may Read a file.
	Parameters []Flag
	// Rows has the columns of each kind of sheet that Answer returns.
	Rows [][]results.Field
	// Answer makes the rows from those of result files, which read gives for one version. Batches wait for it.
	// Its error may be a *results.Unanswerable.
	Answer func(parameters updater.Options, read func(results.File) (*results.Sheet, error)) (*results.Sheet, error)
}

// Accept checks the query of a URL, and returns the parameters for Answer.
func (r *Route) Accept(query map[string][]string) (updater.Options, error) {
	parameters := updater.Options{}
	for _, p := range r.Parameters {
		p.Read = nil
		values, err := p.accept(query[p.Name])
		if err != nil {
			return nil, fmt.Errorf("%s %w", p.Name, err)
		}
		parameters[p.Name] = values
	}
	return parameters, nil
}

// Package interrupt lets a context cut a deep computation short.
//
// Inner loops report their work to a Watch, which unwinds the stack to the
// nearest Catch once the context has ended. That suits computations that change
// nothing but their own memory, and spares every step an error path.
package interrupt

import "context"

// stride is the work between two looks at the context. In arcs, it is well under a millisecond.
const stride = 1 << 13

// Watch looks at a context now and then. It belongs to one goroutine, which must have deferred Catch.
type Watch struct {
	ctx  context.Context
	work int // since the last look
}

// ended is what a Watch panics with.
type ended struct{ err error }

// NewWatch returns a Watch on ctx.
func NewWatch(ctx context.Context) *Watch { return &Watch{ctx: ctx} }

// Fork returns a Watch on the same context, for another goroutine.
func (w *Watch) Fork() *Watch { return NewWatch(w.ctx) }

// Spend accounts for a step that handles this many arcs, and calls Check when enough have added up.
func (w *Watch) Spend(arcs int) {
	w.work += arcs + 1
	if w.work > stride {
		w.Check()
	}
}

// Check returns only if the context has not ended.
func (w *Watch) Check() {
	w.work = 0
	if w.ctx.Err() != nil {
		panic(ended{context.Cause(w.ctx)})
	}
}

// Catch ends the unwinding that a Watch began, and stores the context's cause
// in err. It must be deferred. Other panics go on.
func Catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case ended:
		*err = cause.err
	default:
		panic(cause)
	}
}

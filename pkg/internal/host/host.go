// Package host connects the packages that cells import to the notebook or
// report that runs them.
package host

// Frontend is the notebook or report. Its methods use built-in types only,
// so that the engine can implement it without importing this package.
type Frontend interface {
	// Show publishes a MIME bundle. The id may be empty.
	Show(data, metadata map[string]any, id string) error
	// Update replaces what was shown with the id.
	Update(data, metadata map[string]any, id string) error
	// Clear removes the running cell's output once new output arrives.
	Clear()
	// Draw encodes a *figure.Figure as "svg", "png" or "pdf", which
	// spares the cell from linking gonum/plot.
	Draw(figure any, format string) ([]byte, error)
	// Convert does the same for a picture in SVG.
	Convert(svg, format string) ([]byte, error)
	// FigureSize is the size in inches that the running cell asks for; 0 is no wish.
	FigureSize() (width, height float64)
	// ForPrint reports whether the outputs go to a format that cannot take HTML or SVG.
	ForPrint() bool
	// Explore shows a view with its controls. It returns the error of a view that it asks for at once.
	// The user's function, which the view calls, has its code at entry.
	Explore(controls []Control, freeAxes bool, view View, entry uintptr) error
}

// Notebook is a Frontend that may have a person in front of it.
type Notebook interface {
	// Attended reports whether the outputs go to Jupyter, and not to a report.
	Attended() bool
	// Busy reports whether cells have goroutines besides the caller's.
	Busy() bool
}

// Current is nil in a plain Go program.
var Current Frontend

// ForPrint reports whether outputs need their parts as well as their markup.
func ForPrint() bool { return Current != nil && Current.ForPrint() }

// FigureSize is the size in inches of a figure that sets none of its own.
func FigureSize() (width, height float64) {
	const defaultWidth, aspect = 6, 0.625
	if Current != nil {
		width, height = Current.FigureSize()
	}
	if width == 0 {
		width = defaultWidth
	}
	if height == 0 {
		height = width * aspect
	}
	return width, height
}

//go:build !linux || !cgo

package plugins

func (*Loader) prepare(string) error { return nil }

// Symbol is always empty here.
func (*Loader) Symbol(uintptr) string { return "" }

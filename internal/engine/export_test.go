package engine

// Archive returns the file of a loaded package in Go's cache.
func (s *Session) Archive(importPath string) string { return s.builder.Package(importPath).Archive }

//go:build !linux

package graph

func preferLargePages([]float64) {}

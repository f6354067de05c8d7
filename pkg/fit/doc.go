// Package fit turns measurements into the parameters of a model.
// [Distributions] finds the laws that describe a sample of times, and
// [Scalability] fits Gunther's law to throughputs. Each says when the
// measurements do not bear its model out.
package fit

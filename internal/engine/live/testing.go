package live

// tester is the part of *testing.T and *testing.B that Testing needs.
type tester interface {
	FailNow()
	Skipped() bool
}

// Testing wraps a test or a benchmark. Package testing would end the process
// if it panicked, or if an interrupt ended its goroutine.
func Testing[T tester](f func(T)) func(T) {
	return func(t T) {
		returned := false
		defer func() {
			if v := recover(); v != nil {
				Host.Panicked(v)
				t.FailNow()
			} else if !returned && !t.Skipped() {
				t.FailNow()
			}
		}()
		f(t)
		returned = true
	}
}

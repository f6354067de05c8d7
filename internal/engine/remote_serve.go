package engine

import (
	"context"
	"encoding/gob"
	"errors"
	"io"
	"io/fs"
	"sync"

	"github.com/tandem-notebook/tandem/pkg/progress"
)

// server is the rebuilt engine's end of a remote.
type server struct {
	config  Config
	session *Session
	life    context.Context
	end     context.CancelCauseFunc

	sending sync.Mutex
	reports *gob.Encoder

	mu     sync.Mutex
	asked  int
	inputs map[int]chan call
}

// Serve is the engine for a command that an older Go built. It answers the command's calls until in ends.
func Serve(source fs.FS, in io.Reader, out io.Writer) error {
	s := &server{reports: gob.NewEncoder(out), inputs: map[int]chan call{}}
	s.life, s.end = context.WithCancelCause(context.Background())
	calls := gob.NewDecoder(in)
	if err := calls.Decode(&s.config); err != nil {
		return err
	}
	s.config.Source, s.config.rebuilt = source, true
	s.config.OnCell = func(index int) { s.send(report{Topic: topicCell, Number: index}) }
	s.config.OnProgress = func(u progress.Update) { s.send(report{Topic: topicProgress, Progress: u}) }

	received := make(chan call)
	go func() {
		for {
			var c call
			if err := calls.Decode(&c); err != nil {
				s.end(err)
				return
			}
			received <- c
		}
	}()
	s.serve(received)
	if err := context.Cause(s.life); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

func (s *server) serve(received <-chan call) {
	var working sync.WaitGroup
	interrupt := func() {}
	for {
		select {
		case <-s.life.Done():
			if s.session != nil {
				s.session.Close()
			}
			working.Wait()
			return
		case c := <-received:
			switch c.Verb {
			case verbOpen:
				s.session = NewSession(s.config)
			case verbExpect:
				s.session.Expect(c.Text)
			case verbCancel:
				interrupt()
			case verbOutdate:
				s.session.Outdate(c.Number)
			case verbInput:
				s.mu.Lock()
				s.inputs[c.Number] <- c
				delete(s.inputs, c.Number)
				s.mu.Unlock()
			default:
				ctx, cancel := context.WithCancel(s.life)
				interrupt = cancel
				working.Go(func() {
					defer cancel()
					s.send(s.answer(ctx, c))
				})
			}
		}
	}
}

func (s *server) answer(ctx context.Context, c call) (r report) {
	var err error
	switch c.Verb {
	case verbExecute:
		client := Client{Progress: s.config.OnProgress, Output: func(out Output) { s.send(report{Topic: topicOutput, Output: out}) }}
		if c.AllowInput {
			client.Input = s.input
		}
		r.Failure = s.session.Execute(ctx, c.Cells[0], client)
	case verbComplete:
		r.Candidates, r.Number = s.session.Complete(ctx, c.Text, c.Number)
	case verbInspect:
		r.Text = s.session.Inspect(ctx, c.Text, c.Number)
	case verbMove:
		r.Execution = &Execution{Results: make([]Result, 1)}
		r.Execution.Results[0], r.Alive = s.session.Move(ctx, *c.Move)
	case verbForget:
		s.session.Forget(ctx, c.Text)
	case verbReady:
		r.Readiness, r.Text = Ready(c.Text)
	case verbRun:
		r.Execution, err = Run(ctx, s.config, c.Cells)
	case verbDescribeLink:
		r.Text, err = DescribeLink(ctx, s.config)
	case verbPreload:
		Preload(ctx, s.config, c.Documents)
	case verbWarm:
		err = Warm(ctx, s.config, Warmth(c.Number))
	}
	r.Err = textOf(err)
	return r
}

func (s *server) input() (string, error) {
	answer := make(chan call, 1)
	s.mu.Lock()
	s.asked++
	number := s.asked
	s.inputs[number] = answer
	s.mu.Unlock()
	s.send(report{Topic: topicNeedInput, Number: number})
	select {
	case <-s.life.Done():
		return "", s.life.Err()
	case c := <-answer:
		if c.EOF {
			return c.Text, io.EOF
		}
		return c.Text, errorOf(c.Err)
	}
}

func (s *server) send(r report) {
	s.sending.Lock()
	defer s.sending.Unlock()
	r.eachOutput(packMetadata)
	if err := s.reports.Encode(r); err != nil {
		s.end(err)
	}
}

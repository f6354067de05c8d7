package preview

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"hash/crc32"
	"maps"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/tandem-notebook/tandem/report"
	"github.com/tandem-notebook/tandem/templates"
)

// state is what browsers are shown.
type state struct {
	page []byte // the last good one
	// A book has files in place of the page, and the sources of those that it copies.
	files   map[string][]byte
	copies  map[string]string
	fault   string
	version string // changes with those two; empty until the first of either
	running bool
	changed chan struct{} // closed when there is a newer state
}

type server struct {
	mu      sync.Mutex
	current state
	isBook  bool
}

func newServer() *server {
	const empty = `<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>Tandem</title><link rel="icon" href="data:,"><body></body></html>`
	return &server{current: state{page: []byte(empty), changed: make(chan struct{})}}
}

func (s *server) state() state {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.current
}

func (s *server) update(change func(*state)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(&s.current)
	close(s.current.changed)
	s.current.changed = make(chan struct{})
}

func (s *server) setRunning() { s.update(func(st *state) { st.running = true }) }

// publish shows a page, or else a fault over the last page.
func (s *server) publish(page *report.Page, fault error) {
	s.update(func(st *state) {
		if st.running, st.fault = false, ""; fault != nil {
			st.fault = fault.Error()
		} else {
			st.page = page.HTML
		}
		st.stamp()
	})
}

// publishSite shows a book. A chapter with a fault keeps its last page.
func (s *server) publishSite(files map[string][]byte, copies map[string]string, fault error) {
	s.update(func(st *state) {
		for name, content := range files {
			if content == nil {
				files[name] = st.files[name]
			}
		}
		if st.running, st.fault, st.files, st.copies = false, "", files, copies; fault != nil {
			st.fault = fault.Error()
		}
		st.stamp()
	})
}

func (st *state) stamp() {
	hash := crc32.NewIEEE() // quick enough for a whole book at each save
	for _, name := range slices.Sorted(maps.Keys(st.files)) {
		hash.Write(st.files[name])
	}
	st.version = fmt.Sprintf("%x", sha256.Sum256(slices.Concat(st.page, []byte(st.fault), hash.Sum(nil))))[:16]
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// A web site whose name has been pointed at this machine must not read the page.
	host, _, err := net.SplitHostPort(r.Host)
	if err != nil {
		host = r.Host
	}
	if !strings.EqualFold(host, "localhost") && !net.ParseIP(host).IsLoopback() {
		http.Error(w, "the preview answers to localhost only", http.StatusForbidden)
		return
	}
	w.Header().Set("Cache-Control", "no-store")
	switch {
	case r.URL.Path == "/events":
		s.serveEvents(w, r)
	case r.URL.Path == "/" || s.isBook:
		s.servePage(w, r)
	default:
		http.Error(w, "the preview serves one page, at /", http.StatusNotFound)
	}
}

func (s *server) servePage(w http.ResponseWriter, r *http.Request) {
	st := s.state()
	// A short first run is worth waiting for. During a long one the page says that it is running.
	patience := time.After(5 * time.Second)
	for waiting := true; waiting && st.version == ""; st = s.state() {
		select {
		case <-st.changed:
		case <-patience:
			waiting = false
		case <-r.Context().Done():
			return
		}
	}
	if st.files != nil {
		name := strings.TrimPrefix(r.URL.Path, "/")
		if name == "" || strings.HasSuffix(name, "/") {
			name += "index.html"
		}
		content, made := st.files[name]
		switch source, copied := st.copies[name]; {
		case !made && copied:
			http.ServeFile(w, r, source)
			return
		case !made:
			http.Error(w, "the book has no such page; it starts at /", http.StatusNotFound)
			return
		case !strings.HasSuffix(name, ".html"):
			http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
			return
		case content != nil:
			st.page = content
		}
	}
	end := bytes.LastIndex(st.page, []byte("</body>"))
	if end < 0 {
		end = len(st.page)
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = w.Write(slices.Concat(st.page[:end], templates.Preview(st.version, st.fault), st.page[end:])) // the browser may have gone
}

// serveEvents sends the version of the page, and whether cells are running, each time that they change.
func (s *server) serveEvents(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "text/event-stream")
	for {
		st := s.state()
		fmt.Fprintf(w, "retry: 500\ndata: {\"version\": %q, \"running\": %t}\n\n", st.version, st.running)
		if http.NewResponseController(w).Flush() != nil {
			return
		}
		select {
		case <-st.changed:
		case <-r.Context().Done():
			return
		}
	}
}

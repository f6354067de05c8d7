package kernel

import (
	"encoding/json"
	"sync"
)

// shownCells knows where a goroutine that has outlived its cell can still be heard. The zero value is ready for use.
type shownCells struct {
	mu     sync.Mutex
	byName map[string]*outputs // as In[3]
	byID   map[string]*outputs // the last run of each cell that the front end has named and not deleted
}

// listener is the client that sent a cell.
type listener struct {
	session, cell string
	// stays says that it goes on showing a cell's output after the cell has ended. Those that take
	// no input, such as nbconvert and papermill, drop it.
	stays bool
}

func listenerOf(r *request, allowsInput bool) listener {
	var h header
	_ = json.Unmarshal(r.header, &h) // it has been read once
	return listener{session: h.Session, cell: cellsOf(r).ID, stays: allowsInput}
}

func (s *shownCells) add(name string, out *outputs) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byName == nil {
		s.byName, s.byID = map[string]*outputs{}, map[string]*outputs{}
	}
	for _, id := range cellsOf(out.parent).Deleted {
		delete(s.byID, id)
	}
	s.byName[name], s.byID[out.listener.cell] = out, out
}

// find gives the outputs of the named cell, or the latest where those would not be seen.
func (s *shownCells) find(name string, latest *outputs) *outputs {
	s.mu.Lock()
	defer s.mu.Unlock()
	out := s.byName[name]
	if out != nil && out.listener.cell != "" {
		out = s.byID[out.listener.cell]
	}
	if out == nil || !out.listener.stays || out.listener.session != latest.listener.session && !latest.silent { // as after a reload
		return latest
	}
	return out
}

package machine_test

import (
	"encoding/json"
	"encoding/xml"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/machine"
)

// texts reads an SVG strictly, and returns its labels.
func texts(t *testing.T, svg string) []string {
	t.Helper()
	var root struct {
		Texts []string `xml:"text"`
	}
	if err := xml.Unmarshal([]byte(svg), &root); err != nil {
		t.Fatalf("%v in:\n%s", err, svg)
	}
	for _, bad := range []string{`"NaN`, " NaN", "MNaN", "+Inf", `<script`} {
		if strings.Contains(svg, bad) && !strings.Contains(strings.Join(root.Texts, " "), "NaN") {
			t.Fatalf("%s in:\n%s", bad, svg)
		}
	}
	return root.Texts
}

func checkPictures(t *testing.T, m machine.Machine, result *machine.Result) (topology, graph, timeline []string) {
	t.Helper()
	picture, err := m.TaskGraph()
	if err != nil {
		t.Fatal(err)
	}
	return texts(t, result.Topology().SVG()), texts(t, picture.SVG()), texts(t, trace(t, m).SVG())
}

func TestPicturesLabelWhatTheyShow(t *testing.T) {
	m := parse(t, byHand)
	topology, graph, timeline := checkPictures(t, m, simulate(t, m))
	for want, got := range map[string][]string{
		"P1|29%|P2|12%|M|71%|bus: 71%": topology, // 7, 3 and 17 of 24
		"×2|A|P1|B|P1|C|P2|D|P1":       graph,
		"Time|A|B|C|D|P1|P2|bus|M":     timeline,
	} {
		if !strings.Contains(strings.Join(got, "|"), want) {
			t.Errorf("labels %q, want %s", got, want)
		}
	}
}

func TestPicturesSaveInEveryFormat(t *testing.T) {
	m := parse(t, byHand)
	graph, err := m.TaskGraph()
	if err != nil {
		t.Fatal(err)
	}
	modeltest.Saves(t, graph, simulate(t, m).Topology(), trace(t, m))
	if err := graph.Save(filepath.Join(t.TempDir(), "graph.jpg")); err == nil {
		t.Error("SVG was saved as a JPEG")
	}
}

func TestNamesStayText(t *testing.T) {
	const name = `=<script>&"$x$`
	m := machine.SingleBus(1)
	m.Buses[0].Name, m.Workload.Tasks = name, []machine.Task{{Name: name}}
	result := simulate(t, m)
	topology, graph, timeline := checkPictures(t, m, result)
	for _, labels := range [][]string{topology, graph, timeline} {
		if !slices.ContainsFunc(labels, func(label string) bool { return strings.HasPrefix(label, name) }) {
			t.Errorf("%q is not among %q", name, labels)
		}
	}
	m.Buses[0].Bandwidth = 1 // so that it is named as the bottleneck
	if html := simulate(t, m).HTML(); strings.Contains(html, "<script") || strings.Contains(html, "$x$") {
		t.Errorf("the name is live in:\n%s", html)
	}
	if csv := result.CSV(); strings.Contains(csv, `,"=`) {
		t.Errorf("a spreadsheet would run the name in:\n%s", csv)
	}
}

func TestLargeTimelinesStaySmallAndSayWhatIsLeftOut(t *testing.T) {
	m := machine.SingleBus(40)
	m.Workload = machine.Independent(40, 100_000)
	tr := trace(t, m)
	svg := tr.SVG()
	labels := strings.Join(texts(t, svg), "|")
	if !tr.Truncated || len(tr.Spans) > 100_100 || len(svg) > 500_000 || !strings.Contains(labels, "first 32 of 40 tasks") || !strings.Contains(labels, "met its limit") {
		t.Errorf("truncated %v, %d spans, %d bytes, labels %s", tr.Truncated, len(tr.Spans), len(svg), labels)
	}
}

func TestBetween(t *testing.T) {
	var got [][2]float64
	for _, span := range spansOf(trace(t, parse(t, byHand)).Between(5, 13.5), "", machine.Computing) {
		got = append(got, [2]float64{span.Start, span.End})
	}
	if want := [][2]float64{{5, 6}, {13, 13.5}}; !cmp.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTraceEvents(t *testing.T) {
	data, err := json.Marshal(trace(t, parse(t, byHand)))
	if err != nil {
		t.Fatal(err)
	}
	var file struct {
		TraceEvents []struct {
			Name, Ph     string
			TS, Dur      float64
			PID, TID, ID int
			Args         struct{ Name string }
		}
	}
	if err := json.Unmarshal(data, &file); err != nil {
		t.Fatal(err)
	}
	threads, busy, until, flows := map[[2]int]string{}, map[string]float64{}, map[string]float64{}, ""
	for _, event := range file.TraceEvents {
		thread := threads[[2]int{event.PID, event.TID}]
		switch event.Ph {
		case "M":
			threads[[2]int{event.PID, event.TID}] = event.Args.Name
		case "X":
			if event.TS < until[thread] {
				t.Errorf("slices overlap on %s at %g", thread, event.TS)
			}
			busy[thread], until[thread] = busy[thread]+event.Dur, math.Max(until[thread], event.TS+event.Dur)
		default:
			flows += event.Ph + thread + " "
		}
	}
	want := map[string]float64{"A": 19, "B": 13, "C": 24, "D": 14, "P1": 7, "P2": 3, "bus": 17, "M": 17}
	if !cmp.Equal(busy, want) || flows != "sA fC sA fC " {
		t.Errorf("busy %v and flows %q, want %v and two from A to C", busy, flows, want)
	}
}

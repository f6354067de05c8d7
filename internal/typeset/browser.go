package typeset

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
)

var browsers = []string{
	"chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome",
	"/Applications/Google Chrome.app/Contents/MacOS/Google Chrome", "/Applications/Chromium.app/Contents/MacOS/Chromium",
	`C:\Program Files\Google\Chrome\Application\chrome.exe`,
}

// FindBrowser returns the path of Chromium or Chrome.
func FindBrowser() (string, error) {
	for _, name := range browsers {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New("no Chromium or Chrome on PATH")
}

// Print prints a self-contained page with a browser, which is given no network.
func Print(ctx context.Context, page []byte) (pdf []byte, err error) {
	browser, err := FindBrowser()
	if err != nil {
		return nil, err
	}
	err = inFolder(map[string][]byte{"page.html": page}, func(dir string) error {
		target := filepath.Join(dir, "page.pdf")
		arguments := []string{
			"--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking", "--disable-component-update",
			"--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir=" + filepath.Join(dir, "profile"),
			"--no-pdf-header-footer", "--print-to-pdf=" + target, filepath.Join(dir, "page.html"),
		}
		if os.Geteuid() == 0 {
			arguments = append(arguments, "--no-sandbox") // it refuses root otherwise
		}
		output, err := run(ctx, dir, nil, browser, arguments...)
		if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
			return err
		}
		if pdf, err = os.ReadFile(target); err != nil {
			return fmt.Errorf("%s printed nothing: %s", filepath.Base(browser), lastLines(string(output)))
		}
		return nil
	})
	return pdf, err
}

// drawingPage makes the sheet as large as the drawing, once the browser knows how large that is.
const drawingPage = `<!DOCTYPE html><style>body{margin:0}img{display:block}</style><img src="data:image/svg+xml;base64,%s" onload="
const w = this.naturalWidth || 300, h = this.naturalHeight || 150, rules = document.styleSheets[0];
this.width = w; this.height = h; rules.insertRule('@page{margin:0;size:' + (w+1) + 'px ' + (h+1) + 'px}')">`

// SVGToPDF converts a drawing with rsvg-convert, or else with a browser.
func SVGToPDF(ctx context.Context, svg []byte) (pdf []byte, err error) {
	if !bytes.Contains(svg, []byte("xmlns=")) { // as in a page, which needs none
		svg = bytes.Replace(svg, []byte("<svg"), []byte(`<svg xmlns="http://www.w3.org/2000/svg"`), 1)
	}
	if err := wellFormed(svg); err != nil {
		return nil, fmt.Errorf("it is not SVG that can stand alone: %w", err)
	}
	converter, err := exec.LookPath("rsvg-convert")
	if err != nil {
		if _, err := FindBrowser(); err != nil {
			return nil, errors.New("SVG needs rsvg-convert or Chromium; install one, or use a PDF of the drawing")
		}
		return Print(ctx, fmt.Appendf(nil, drawingPage, base64.StdEncoding.EncodeToString(svg)))
	}
	err = inFolder(map[string][]byte{"in.svg": svg}, func(dir string) error {
		output, err := run(ctx, dir, []string{"SOURCE_DATE_EPOCH=0"}, converter, "--format=pdf", "--output=out.pdf", "in.svg")
		if err != nil {
			return fmt.Errorf("rsvg-convert: %w: %s", err, lastLines(string(output)))
		}
		pdf, err = os.ReadFile(filepath.Join(dir, "out.pdf"))
		return err
	})
	return pdf, err
}

// wellFormed finds the faults for which a browser would print a broken picture and say nothing.
func wellFormed(svg []byte) error {
	decoder := xml.NewDecoder(bytes.NewReader(svg))
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	decoder.Strict = !bytes.Contains(svg, []byte("<!ENTITY"))
	for {
		if _, err := decoder.Token(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

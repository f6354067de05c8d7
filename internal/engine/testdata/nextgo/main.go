// Nextgo is a go command whose list -export names files of types alone, as Go 1.28's does.
// It stands in GOROOT/bin of a folder of its own, and leaves the work to the Go in REAL_GOROOT.
// If CLAIMED_VERSION is set, go env gives that as its version.
package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"go/token"
	"go/types"
	"log"
	"os"
	"os/exec"
	"path/filepath"

	"golang.org/x/tools/go/gcexportdata"
)

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	root, realRoot := filepath.Dir(filepath.Dir(must(os.Executable()))), os.Getenv("REAL_GOROOT")
	cmd := exec.Command(filepath.Join(realRoot, "bin", "go"), os.Args[1:]...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "GOROOT="+realRoot, "GOTOOLCHAIN=local"), os.Stderr
	out := must(cmd.Output())
	if os.Args[1] != "env" && os.Args[1] != "list" {
		must(os.Stdout.Write(out))
		return
	}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var fields map[string]any
		check(decoder.Decode(&fields))
		if version, ok := fields["GOVERSION"].(string); ok {
			fields["GOROOT"], fields["GOVERSION"] = root, cmp.Or(os.Getenv("CLAIMED_VERSION"), version)
		}
		if archive, ok := fields["Export"].(string); ok {
			fields["Export"] = typesOf(fields["ImportPath"].(string), archive, root)
		}
		check(json.NewEncoder(os.Stdout).Encode(fields))
	}
}

func typesOf(importPath, archive, dir string) string {
	path := filepath.Join(dir, filepath.Base(archive))
	if _, err := os.Stat(path); err == nil {
		return path
	}
	files := token.NewFileSet()
	data := must(gcexportdata.NewReader(bytes.NewReader(must(os.ReadFile(archive)))))
	var text bytes.Buffer
	check(gcexportdata.Write(&text, files, must(gcexportdata.Read(data, files, map[string]*types.Package{}, importPath))))
	check(os.WriteFile(path, text.Bytes(), 0o666))
	return path
}

package project

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
)

// JupyterBookAbove finds the _config.yml of any Jupyter Book that a file is in. Jekyll's has the same name, and no _toc.yml beside it.
func JupyterBookAbove(path string) string {
	for dir := filepath.Dir(path); ; dir = filepath.Join(dir, "..") {
		if _, err := os.Stat(filepath.Join(dir, "_toc.yml")); err == nil {
			return filepath.Join(dir, "_config.yml")
		}
		if absolute, err := filepath.Abs(dir); err != nil || absolute == filepath.Dir(absolute) {
			return ""
		}
	}
}

// JupyterBookLayer gives the macros and the bibliographies of a _config.yml as settings, which are none if it cannot be read.
func JupyterBookLayer(file string, log *source.Log) option.Value {
	var own source.Log
	config, layer := readYAML(file, &own), option.Value{Kind: option.Map}
	if log.Notices = append(log.Notices, own.Notices...); own.Err() != nil {
		log.Notices = append(log.Notices, own.Err().Error()+" (so the document does without these settings)")
	}
	sphinx := config.Field("sphinx").Field("config")
	header := option.Value{Kind: option.List, Key: "header-includes"}
	for _, settings := range []option.Value{sphinx.Field("mathjax3_config").Field("tex"), sphinx.Field("mathjax_config").Field("TeX"), sphinx.Field("mathjax_config").Field("tex")} {
		for _, macro := range append(settings.Field("macros").Items, settings.Field("Macros").Items...) {
			body, options := macro.Text, ""
			for i, item := range macro.Items { // the body, the number of parameters, and the first one's default
				if body = cmp.Or(body, item.Text); i > 0 {
					options += "[" + item.Text + "]"
				}
			}
			definition := `\newcommand{\` + strings.TrimPrefix(macro.Key, `\`) + "}" + options + "{" + body + "}"
			header.Items = append(header.Items, option.Value{Kind: option.String, Text: definition, Origin: macro.Origin})
		}
	}
	if header.Items != nil {
		layer.Items = append(layer.Items, header)
	}
	if works := config.Field("bibtex_bibfiles"); works.Kind == option.List {
		works.Key = "bibliography"
		layer.Items = append(layer.Items, works)
	}
	return layer.For(log)
}

package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	reports "github.com/tandem-notebook/tandem/report"
)

// searchFolder finds the documents in a folder and below it. A book there is found as one, since it says which of its files are published.
func (f *runFlags) searchFolder(folder string) (documents []string, books []bookJob, err error) {
	// The separator makes it follow an argument that is a symbolic link.
	err = filepath.WalkDir(folder+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || filepath.Clean(path) == folder {
			return err
		}
		name := entry.Name()
		switch skipped := strings.HasPrefix(name, "_") || strings.HasPrefix(name, ".") || name == "node_modules"; {
		case entry.IsDir() && (skipped || exists(filepath.Join(path, reports.Manifest))):
			return filepath.SkipDir
		case entry.IsDir():
			book, err := reports.FindBook(path, f.profiles())
			if book == nil {
				return err
			}
			books = append(books, bookJob{Book: book, under: relative(folder, path)})
			return filepath.SkipDir
		case !skipped && reports.IsDocument(name) && !strings.EqualFold(name, "README.md"):
			documents = append(documents, path)
		}
		return nil
	})
	return documents, books, err
}

// booksWithin finds the books in those of some arguments that are folders.
func (f *runFlags) booksWithin(arguments []string) ([]bookJob, error) {
	var all []bookJob
	for _, argument := range arguments {
		if isFolder(argument) {
			_, books, err := f.searchFolder(filepath.Clean(argument))
			if err != nil {
				return nil, err
			}
			all = append(all, books...)
		}
	}
	return all, nil
}

// findDocuments gives the file itself, or those of a folder that are in the edition and in no book below it.
func (f *runFlags) findDocuments(env *environment, argument string) ([]string, error) {
	argument = filepath.Clean(argument)
	if !isFolder(argument) {
		if _, err := os.Stat(argument); err != nil {
			return nil, fmt.Errorf("%s: %w; check the name", argument, errors.Unwrap(err))
		}
		return []string{argument}, wantDocument(argument)
	}
	all, books, err := f.searchFolder(argument)
	if err == nil && len(all)+len(books) == 0 {
		err = fmt.Errorf("%s: no .md, .qmd or .ipynb documents here; start one with tandem new", argument)
	}
	return slices.DeleteFunc(slices.Clone(all), func(path string) bool {
		switch stem := strings.TrimSuffix(path, filepath.Ext(path)); {
		case reports.IsNotebook(path) && (slices.Contains(all, stem+".md") || slices.Contains(all, stem+".qmd")):
			fmt.Fprintf(env.stderr, "%s: skipped in favour of the Markdown file of the same name\n", path)
		case reports.Withheld(path, f.profiles()):
			fmt.Fprintf(env.stderr, "%s: skipped, since its project leaves it out of this edition\n", path)
		default:
			return false
		}
		return true
	}), err
}

package thin

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
)

// A package is an ar archive of its export data, its Go objects, and those of its C code.
const (
	archiveMagic     = "!<arch>\n"
	memberHeaderSize = 60
	memberSizeAt     = 48
	memberSizeWidth  = 10
	exportDataMember = "__.PKGDEF"
)

// readArchive returns the Go objects in a package's archive. The compiler's own is first.
func readArchive(archive []byte) (objects []*reader, err error) {
	rest, ok := bytes.CutPrefix(archive, []byte(archiveMagic))
	for ok && len(rest) >= memberHeaderSize {
		header := rest[:memberHeaderSize]
		rest = rest[memberHeaderSize:]
		size, err := strconv.Atoi(string(bytes.TrimSpace(header[memberSizeAt:][:memberSizeWidth])))
		if err != nil || size < 0 || size > len(rest) {
			return nil, errors.New("an archive is cut short")
		}
		if body := rest[:size]; bytes.HasPrefix(body, []byte(objectPrefix)) && !bytes.HasPrefix(header, []byte(exportDataMember)) {
			r, err := newReader(body)
			if err != nil {
				return nil, err
			}
			objects = append(objects, r)
		}
		rest = rest[min(size+size%2, len(rest)):]
	}
	if objects == nil {
		return nil, errors.New("an archive has no Go object")
	}
	return objects, nil
}

// appendObjects adds members to an archive.
func appendObjects(archive []byte, objects ...*object) []byte {
	for _, o := range objects {
		body := o.encode()
		archive = fmt.Appendf(archive, "%-16s%-12d%-6d%-6d%-8o%-10d`\n", "thin.o", 0, 0, 0, 0o644, len(body))
		archive = append(append(archive, body...), make([]byte, len(body)%2)...)
	}
	return archive
}

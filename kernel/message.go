package kernel

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"slices"
	"time"
)

const protocolVersion = "5.3"

var delimiter = []byte("<IDS|MSG>")

type header struct {
	ID       string `json:"msg_id"`
	Session  string `json:"session"`
	Username string `json:"username"`
	Date     string `json:"date"`
	Type     string `json:"msg_type"`
	Version  string `json:"version"`
}

// object is a message's content.
type object = map[string]any

// request is a message from a client.
type request struct {
	kind     string
	header   json.RawMessage // as it came, to be the parent of what answers it
	metadata json.RawMessage
	content  json.RawMessage
	envelope [][]byte

	socket   *socket
	from     *peer
	received time.Time
}

// codec signs and checks messages.
type codec struct {
	key     []byte
	hash    func() hash.Hash
	session string
}

func newCodec(c Connection) codec {
	return codec{key: []byte(c.Key), hash: signatureSchemes[c.SignatureScheme], session: rand.Text()}
}

// sign gives the empty signature where the key is empty, which turns signing off.
func (c codec) sign(parts [][]byte) []byte {
	if len(c.key) == 0 {
		return nil
	}
	mac := hmac.New(c.hash, c.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return hex.AppendEncode(nil, mac.Sum(nil))
}

func (c codec) decode(frames [][]byte) (*request, error) {
	at := slices.IndexFunc(frames, func(frame []byte) bool { return bytes.Equal(frame, delimiter) })
	if at < 0 || len(frames) < at+6 {
		return nil, errors.New("it is not a Jupyter message")
	}
	signature, parts := frames[at+1], frames[at+2:at+6]
	if len(c.key) > 0 && !hmac.Equal(signature, c.sign(parts)) {
		return nil, errors.New("its signature is wrong")
	}
	var h struct {
		Type string `json:"msg_type"`
	}
	if err := json.Unmarshal(parts[0], &h); err != nil || h.Type == "" {
		return nil, errors.New("its header has no msg_type")
	}
	return &request{kind: h.Type, header: parts[0], metadata: parts[2], content: parts[3], envelope: frames[:at], received: time.Now()}, nil
}

func (c codec) encode(envelope [][]byte, kind string, parent *request, content object) [][]byte {
	return c.encodeWith(envelope, kind, parent, object{}, content)
}

func (c codec) encodeWith(envelope [][]byte, kind string, parent *request, metadata, content object) [][]byte {
	h := header{
		ID: rand.Text(), Session: c.session, Username: "kernel", Type: kind, Version: protocolVersion,
		Date: time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"),
	}
	parts := [][]byte{marshal(h), parent.header, marshal(metadata), marshal(content)}
	return slices.Concat(envelope, [][]byte{delimiter, c.sign(parts)}, parts)
}

func marshal[T header | object](v T) []byte {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		panic(fmt.Sprintf("kernel: %v", err)) // all contents are the kernel's own making
	}
	return bytes.TrimSuffix(text.Bytes(), []byte("\n"))
}

// orEmpty keeps a nil map from becoming null.
func orEmpty(o object) object {
	if o == nil {
		return object{}
	}
	return o
}

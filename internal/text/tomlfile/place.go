package tomlfile

import (
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// Place is the path to a key or list item. The zero value is the whole file.
type Place string

// Keys may hold dots and brackets, so steps are set apart by control characters.
const (
	keyMark  = "\x1e"
	itemMark = "\x1f"
)

// At is the place of a top-level key.
func At(key string) Place { return Place("").Key(key) }

// Key is the place of a key in the table at p.
func (p Place) Key(name string) Place { return p + Place(keyMark+strings.ToLower(name)) }

// Item is the place of an item, counted from zero, of the list at p.
func (p Place) Item(index int) Place { return p + Place(itemMark+strconv.Itoa(index)) }

func (p Place) parent() Place {
	return p[:max(0, strings.LastIndexAny(string(p), keyMark+itemMark))]
}

// Items gives the index of each list item on the way to p.
func (p Place) Items() (indexes []int) {
	for _, step := range strings.Split(string(p), itemMark)[1:] {
		digits, _, _ := strings.Cut(step, keyMark)
		index, _ := strconv.Atoi(digits) // Item wrote it.
		indexes = append(indexes, index)
	}
	return indexes
}

// Keys gives each key on the way to p, in lower case.
func (p Place) Keys() []string {
	keys := strings.Split(string(p), keyMark)[1:]
	for i, key := range keys {
		keys[i], _, _ = strings.Cut(key, itemMark)
	}
	return keys
}

// lineOf gives the line of a place, or of the nearest one around it that the
// file has, or zero.
func (d *Document) lineOf(at Place) int {
	lines := d.index()
	for ; at != ""; at = at.parent() {
		if line, found := lines[at]; found {
			return line
		}
	}
	return 0
}

// placeOf finds a key on a line. The decoder's own path leaves out inline tables.
func (d *Document) placeOf(key string, line int) Place {
	if len(d.mistakes) >= maxShown {
		return ""
	}
	for at, on := range d.index() {
		if on == line && strings.HasSuffix(string(at), string(At(key))) {
			return at
		}
	}
	return ""
}

// index maps every place to its line. Only a file with mistakes pays for it.
func (d *Document) index() map[Place]int {
	if d.lines != nil {
		return d.lines
	}
	ix := indexer{text: d.text, line: 1, lines: map[Place]int{}, items: map[Place]int{}}
	var parser unstable.Parser
	parser.Reset(d.text)
	var table Place
	for parser.NextExpression() {
		expression := parser.Expression()
		switch expression.Kind {
		case unstable.KeyValue:
			at := ix.key(table, expression)
			ix.value(at, expression.Value())
		case unstable.ArrayTable:
			list := ix.key("", expression)
			table = list.Item(ix.items[list])
			ix.items[list]++
			ix.lines[table] = ix.line
		default:
			table = ix.key("", expression)
		}
	}
	d.lines = ix.lines
	return d.lines
}

type indexer struct {
	text         []byte
	offset, line int
	lines        map[Place]int
	// items counts the entries of each [[list]] so far.
	items map[Place]int
}

// note records a node's line. Nodes come in file order, so counting resumes
// where it stopped.
func (ix *indexer) note(at Place, node *unstable.Node) {
	for ; ix.offset < int(node.Raw.Offset); ix.offset++ {
		if ix.text[ix.offset] == '\n' {
			ix.line++
		}
	}
	if _, seen := ix.lines[at]; !seen {
		ix.lines[at] = ix.line
	}
}

func (ix *indexer) key(at Place, node *unstable.Node) Place {
	for parts := node.Key(); parts.Next(); {
		if count := ix.items[at]; count > 0 {
			at = at.Item(count - 1)
		}
		at = at.Key(string(parts.Node().Data))
		ix.note(at, parts.Node())
	}
	return at
}

func (ix *indexer) value(at Place, node *unstable.Node) {
	if node.Kind != unstable.Array && node.Kind != unstable.InlineTable {
		return
	}
	children := node.Children()
	for index := 0; children.Next(); index++ {
		child := children.Node()
		if node.Kind == unstable.InlineTable {
			ix.value(ix.key(at, child), child.Value())
			continue
		}
		ix.note(at.Item(index), child)
		ix.value(at.Item(index), child)
	}
}

package admin

import (
	"cmp"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/text/plaintext"
)

const defaultPage = 100

// pager takes one page out of a stream of matches.
type pager struct {
	words       []string
	skip, space int
	more        bool
}

func newPager(search client.Search) *pager {
	return &pager{
		words: strings.Fields(plaintext.Fold(plaintext.Line(search.Query))),
		skip:  search.Offset,
		space: cmp.Or(search.Limit, defaultPage),
	}
}

// takes reports whether an item with these texts belongs on the page.
func (p *pager) takes(texts ...string) bool {
	text := plaintext.Fold(strings.Join(texts, " "))
	if slices.ContainsFunc(p.words, func(word string) bool { return !strings.Contains(text, word) }) {
		return false
	}
	if p.skip > 0 {
		p.skip--
		return false
	}
	p.space--
	p.more = p.space < 0
	return !p.more
}

//go:build slow && linux

package slow

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/booktest"
	"github.com/labgate/labgate/internal/dev/proctest"
	"github.com/labgate/labgate/internal/text/xlsx"
)

// The caps are several times what any shape takes. A cost that grows faster than the
// input passes them many times over.
const maxShapeCPUTime, maxShapeMegabytes, maxShapeReply = 15 * time.Second, 500, 20_000

// fill repeats a piece to nearly the size of the largest file.
func fill(piece string) string {
	return strings.Repeat(piece, (client.MaxImportBytes-1<<20)/len(piece))
}

func numbered(count int, format string) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func TestTheWorstShapesOfInputStayCheap(t *testing.T) {
	const products, users = "PRODUCT/-/ImportProducts", "USER/-/ImportUsers"
	file := func(text string) string {
		body, err := json.Marshal(client.Arguments{CSV: text})
		require.NoError(t, err)
		return string(body)
	}
	workbook := func(rows, texts string) string {
		body, err := json.Marshal(
			client.Arguments{XLSX: booktest.FromXML(t, booktest.RowXML("code", "name")+rows, texts)},
		)
		require.NoError(t, err)
		return string(body)
	}
	unpacked := func(piece string) string { return strings.Repeat(piece, (xlsx.MaxUnpackedBytes-1<<20)/len(piece)) }
	keys := "{" + numbered(2_300_000, `"k%d":0,`) + `"version":1}`
	labgate := proctest.Build(t, "../../..")
	for _, shape := range []struct{ name, user, path, body, want string }{
		{"a padded heading", "ADMIN1", products, file("code" + strings.Repeat(" ", 400_000) + ",name\n" + numbered(20_000, "P%d,x\n")), `"count":20000`},
		{"keys without the right", "OPER1", "UNIT/X/Approve", keys, "forbidden"},
		{"keys in an import", "ADMIN1", products, keys, "too_large"},
		{"one long key", "ADMIN1", products, `{"` + fill("k") + `":0}`, "unexpected property"},
		{"one long heading", "ADMIN1", users, file("code,name," + fill("é") + "\nA,B"), "were not imported"},
		{"many headings", "ADMIN1", users, file("code,name" + numbered(16_000, ",extra column %d") + "\nA,B"), "15900 more"},
		{"one long row", "ADMIN1", products, file("code,name\n" + fill(",")), "more than 16384 cells"},
		{"empty rows", "ADMIN1", products, file("code,name\n" + fill(",,,\n")), "no rows"},
		{"repeated headers", "ADMIN1", products, file(fill("code,name\n")), "no rows"},
		{"quotation marks", "ADMIN1", products, file("code,name\n" + fill(`"a,""b` + "\n")[:8<<20]), "quotation mark"},
		{"one long number", "ADMIN1", products, file("code,name,shelf life days\nA,B," + fill("1")), "not a number"},
		{"accents on accents", "ADMIN1", users, file("code,name\nA,a" + fill("\u0301")), "longer than"},
		{"one long role", "ADMIN1", users, file("code,name,role,lab\nA,B," + fill("r") + ",PER"), "there is no role"},
		{"one user's many mistakes", "ADMIN1", users, file("code,name,role,lab\n" + numbered(500_000, "A,B,R%d,PER\n")), "499980 more"},
		{"many remarks", "ADMIN1", users, file("code,name,notes\n" + fill(",,left a b c d e f g\n")), "no rows"},
		{"many dates", "ADMIN1", users, file("code,end date\n" + numbered(500_000, "A%d,01/02/2030\n")), "could mean"},
		{"a workbook past its limit", "ADMIN1", products, workbook(unpacked(" "), unpacked(" ")), "unpacks to more"},
		{"empty cells", "ADMIN1", users, workbook(unpacked("<row>"+strings.Repeat("<c/>", 16_000)+"</row>"), ""), "unpacks to more"},
		{"far cells", "ADMIN1", products, workbook(unpacked(`<row><c r="XFD1" t="str"><v> </v></c></row>`), ""), "no rows"},
		{"empty shared texts", "ADMIN1", products, workbook("", unpacked("<si/>")), "unpacks to more"},
		{"one text in every cell", "ADMIN1", products, workbook(unpacked(`<row><c t="s"><v>0</v></c></row>`), "<si><t>"+strings.Repeat("x", 30_000)+"</t></si>"), "MB of text"},
		{"one long tag", "ADMIN1", products, workbook("<row"+unpacked(` a=""`)+"/>", ""), "damaged"},
		{"deep tags", "ADMIN1", products, workbook(unpacked("<a>"), ""), "unpacks to more"},
	} {
		t.Run(shape.name, func(t *testing.T) {
			server := proctest.ServeSite(t, labgate, withSite(t, filepath.Join(t.TempDir(), "site.db")))
			request, err := http.NewRequestWithContext(t.Context(), http.MethodPost,
				server.Logged("url")+"/v1/records/"+shape.path, strings.NewReader(shape.body))
			require.NoError(t, err)
			request.Header.Set("Authorization", "Bearer "+logIn(t, clientOf(t, server), shape.user))
			reply := replyTo(t, request)

			t.Logf("%v, %.0f MB, a reply of %d bytes", server.CPUTime(), server.Megabytes("VmHWM"), len(reply))
			require.Less(t, len(reply), maxShapeReply)
			require.Contains(t, string(reply), shape.want)
			require.Less(t, server.CPUTime(), maxShapeCPUTime)
			require.Less(t, server.Megabytes("VmHWM"), float64(maxShapeMegabytes))
		})
	}
}

// replyTo reads while it sends, as a server that refuses early stops reading. An http.Client
// may then report its failure to send, and not the reply.
func replyTo(t *testing.T, request *http.Request) []byte {
	t.Helper()
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", request.URL.Host)
	require.NoError(t, err)
	defer conn.Close()
	go request.Write(conn) //nolint:errcheck // The reply tells what came of it.
	response, err := http.ReadResponse(bufio.NewReader(conn), request)
	require.NoError(t, err)
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return reply
}

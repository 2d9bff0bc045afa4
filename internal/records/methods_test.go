package records_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

func TestAStatusMovesOnlyAsMakesSense(t *testing.T) {
	b := newBench(t)
	b.add("STANDARD", lab, "S1")
	for _, step := range []struct{ status, possible, then string }{
		{"draft", "Update Delete Approve", "Approve"},
		{"approved", "Activate Unapprove", "Activate"},
		{"active", "Deactivate Suspend", "Suspend"},
		{"suspended", "Activate Deactivate Unapprove", "Deactivate"},
		{"inactive", "Activate Unapprove", "Unapprove"},
		{"draft", "Update Delete Approve", "Approve"},
	} {
		record := b.read("STANDARD", "S1")
		require.EqualValues(t, step.status, record.Attributes["status"])
		for _, action := range record.Actions {
			possible := strings.Contains(step.possible+" SaveAs Promote", action.Method)
			switch {
			case possible:
				require.Empty(t, action.Refusal)
			case action.Method == "Update":
				require.Equal(
					t,
					action.Refusal,
					b.conflict(b.update(b.admin, "STANDARD", "S1", values{"name": "x"}), client.CodeWrongStatus),
				)
			case action.Method == "Delete":
				require.Equal(
					t,
					action.Refusal,
					b.conflict(b.admin.Delete(t.Context(), "STANDARD", "S1", 0), client.CodeWrongStatus),
				)
			default:
				require.Equal(
					t,
					action.Refusal,
					b.conflict(b.run(b.admin, "STANDARD", "S1", action.Method), client.CodeWrongStatus),
				)
			}
		}
		require.NoError(t, b.run(b.admin, "STANDARD", "S1", step.then))
	}
	copied, err := b.admin.Run(
		t.Context(),
		"STANDARD",
		"S1",
		"saveas",
		client.Arguments{Attributes: values{"code": "S2"}},
	)
	require.NoError(t, err)
	require.EqualValues(t, "draft", copied.Attributes["status"])

	b.add("SPECIFICATION", lab, "SP")
	require.NoError(t, b.run(b.admin, "SPECIFICATION", "SP", "Activate"))
	b.conflict(b.update(b.admin, "SPECIFICATION", "SP", values{"name": "x"}), client.CodeWrongStatus)
}

func TestPromote(t *testing.T) {
	b := newBench(t)
	b.add("CLIENT", lab, "LOCAL")
	b.add("PRODUCT", lab, "P1", "client", "LOCAL")
	for _, level := range []string{"lab-only", "org-only"} {
		b.forbidden(b.run(b.with(`"*" = "`+level+`"`, all), "PRODUCT", "P1", "Promote"))
	}
	b.invalid(b.run(b.admin, "PRODUCT", "P1", "Promote"))
	require.NoError(t, b.update(b.admin, "PRODUCT", "P1", values{"client": ""}))

	adelaide := b.As("ADMIN1", "ADL")
	_, err := b.create(adelaide, "PRODUCT", lab, "P1")
	require.NoError(t, err)
	b.conflict(b.run(b.admin, "PRODUCT", "P1", "Promote"), client.CodeCodeInUse)
	require.NoError(t, adelaide.Delete(t.Context(), "PRODUCT", "P1", 0))

	require.NoError(t, b.run(b.admin, "PRODUCT", "P1", "Promote"))
	require.Equal(t, []string{"P1"}, b.found(adelaide, "PRODUCT", client.Search{}))
	b.conflict(b.run(b.admin, "PRODUCT", "P1", "Promote"), client.CodeWrongStatus)
}

func TestSaveAsNeedsTheRightAtBothScopes(t *testing.T) {
	b := newBench(t)
	b.add("UNIT", lab, "L")
	b.add("UNIT", org, "O")
	oper := b.As("OPER1", "PER")
	for source, scope := range map[string]client.Scope{"L": org, "O": lab} {
		_, err := oper.Run(
			t.Context(),
			"UNIT",
			source,
			"SaveAs",
			client.Arguments{Scope: scope, Attributes: values{"code": "N"}},
		)
		b.forbidden(err)
	}
}

func TestAnOperatorEntersAndAManagerValidates(t *testing.T) {
	b := newBench(t)
	oper := b.As("OPER1", "PER")
	_, err := b.create(oper, "RESULT", lab, "R1", "sample", "S-1")
	require.NoError(t, err)
	require.Contains(t, b.conflict(b.run(b.admin, "RESULT", "R1", "Validate"), client.CodeWrongStatus), "no value yet")
	require.NoError(t, b.update(oper, "RESULT", "R1", values{"value": "1.20"}))
	b.forbidden(b.run(oper, "RESULT", "R1", "Validate"))
	b.forbidden(b.update(oper, "RESULT", "R1", values{"status": "validated", "validated_by": "ADMIN1"}))
	b.forbidden(b.run(b.with(`"*" = "full"`, all+`, "RESULT.value" = "none"`), "RESULT", "R1", "Validate"))

	_, err = b.admin.Run(t.Context(), "RESULT", "R1", "Validate", client.Arguments{Version: 1})
	b.conflict(err, client.CodeVersionConflict)
	require.NoError(t, b.run(b.admin, "RESULT", "R1", "Validate"))
	require.Subset(t, b.read("RESULT", "R1").Attributes, values{
		"value":        "1.20",
		"status":       "validated",
		"entered_by":   "OPER1",
		"validated_by": "ADMIN1",
		"validated_at": "2030-03-04T09:00:00Z",
	})
	b.conflict(b.update(b.admin, "RESULT", "R1", values{"value": "9"}), client.CodeWrongStatus)
	b.conflict(b.admin.Delete(t.Context(), "RESULT", "R1", 0), client.CodeWrongStatus)
	b.conflict(b.run(b.admin, "RESULT", "R1", "Validate"), client.CodeWrongStatus)

	copied, err := oper.Run(t.Context(), "RESULT", "R1", "SaveAs", client.Arguments{Attributes: values{"code": "R2"}})
	require.NoError(t, err)
	require.Subset(t, copied.Attributes, values{"sample": "S-1", "value": "", "status": "pending", "validated_by": ""})
}

func TestUpdatePricesIsExact(t *testing.T) {
	b := newBench(t)
	b.add("PRICE_BOOK", org, "BOOK")
	b.add("PRICE_BOOK", org, "OTHER")
	b.add("PRICE_BOOK_LINE", org, "ELSEWHERE", "price_book", "OTHER", "price", "1.00")
	prices := map[string][2]string{
		"A": {
			"1.15",
			"1.27",
		},
		"B": {"10", "11.00"},
		"C": {"0.0045", "0.0050"},
		"D": {"", ""},
		"E": {"9007199254740993.00", "9907919180215092.30"},
	}
	for code, price := range prices {
		b.add("PRICE_BOOK_LINE", org, code, "price_book", "BOOK", "price", price[0])
	}
	_, err := b.create(b.admin, "PRICE_BOOK_LINE", lab, "F", "price_book", "BOOK")
	require.Contains(t, b.invalid(err), "same scope")

	reprice := func(api *client.Client, percent client.Value) (client.Outcome, error) {
		return api.Run(
			t.Context(),
			"PRICE_BOOK",
			"BOOK",
			"UpdatePrices",
			client.Arguments{Version: 1, Percent: percent},
		)
	}
	for _, percent := range []client.Value{"", "ten", "-100", "1e20"} {
		_, err = reprice(b.admin, percent)
		b.invalid(err)
	}
	_, err = reprice(b.with(`"*" = "full"`, all+`, "PRICE_BOOK_LINE.price" = "read"`), "10")
	b.forbidden(err)

	outcome, err := reprice(b.admin, "10 %")
	require.NoError(t, err)
	require.Equal(t, 4, outcome.Count)
	_, err = reprice(b.admin, "10")
	b.conflict(err, client.CodeVersionConflict)
	prices["ELSEWHERE"] = [2]string{"1.00", "1.00"}
	for code, price := range prices {
		require.EqualValues(t, price[1], b.read("PRICE_BOOK_LINE", code).Attributes["price"])
	}
}

func TestCreateFromAnalyteCopiesOnlyWhatMayBeRead(t *testing.T) {
	b := newBench(t)
	b.addEveryClass(org)
	b.add(
		"SCHEME_VERSION_ANALYTE",
		org,
		"AU",
		"name",
		"Gold",
		"scheme_version",
		"X",
		"unit",
		"X",
		"lower_limit",
		"0.01",
		"upper_limit",
		"100",
	)
	build := func(api *client.Client, analyte client.Value) (client.Outcome, error) {
		return api.Run(t.Context(), "SPECIFICATION_SCHEME_VERSION_ANALYTE", client.NoRecord, "CreateFromAnalyte",
			client.Arguments{Attributes: values{"code": "NEW", "specification": "X", "analyte": analyte}})
	}
	_, err := build(b.admin, "NOPE")
	b.invalid(err)
	_, err = build(b.with(`"*" = "full", "SCHEME_VERSION_ANALYTE.Read" = "lab-only"`, all), "AU")
	b.forbidden(err)
	made, err := build(b.with(`"*" = "full"`, all+`, "SCHEME_VERSION_ANALYTE.upper_limit" = "none"`), "au")
	require.NoError(t, err)
	require.Subset(
		t,
		made.Attributes,
		values{"name": "Gold", "analyte": "AU", "unit": "X", "lower_limit": "0.01", "upper_limit": ""},
	)
}

func TestASitesOwnClass(t *testing.T) {
	b := newBench(
		t,
		`classes = [{ code = "FURNACE", name = "Furnace", split_level = true, methods = ["Fire", "Approve"], attributes = ["max_temperature"] }]`,
	)
	b.add("FURNACE", org, "F1", "max_temperature", "1100")
	b.forbidden(b.run(b.with(`"FURNACE.*" = "lab-only"`, all), "FURNACE", "F1", "Fire"))
	require.NoError(t, b.run(b.admin, "FURNACE", "F1", "Fire"))
	require.NoError(t, b.run(b.admin, "FURNACE", "F1", "Approve"))
	history, err := b.admin.History(t.Context(), "FURNACE", "F1")
	require.NoError(t, err)
	require.Equal(t, "Fire", history.Revisions[1].Method)
	require.Subset(t, b.read("FURNACE", "F1").Attributes, values{"max_temperature": "1100", "status": "approved"})
}

func (b bench) importProducts(csv string) (client.Outcome, error) {
	return b.admin.Run(b.t.Context(), "PRODUCT", client.NoRecord, "ImportProducts", client.Arguments{CSV: csv})
}

func TestAnImportTakesFilesAsPeopleSaveThem(t *testing.T) {
	b := newBench(t)
	for name, csv := range map[string]string{
		"plain":          "code,name,shelf_life_days\n007,\"Doré, fine\",1.500\n2,Two,0.5\n",
		"Excel":          "\ufeffsep=;\r\nProduct Code;NAME;Shelf life (days);\r\n007;Doré, fine;1,500;\r\n;;;\r\n2;Two;0,5;\r\n",
		"tabs and title": "Products, as \"exported\n\n Code \tName\tShelf-life days\n 007 \tDoré,\u00a0fine\t1.500\n\n2\tTwo\n",
		"joined":         "code|name|shelf_life_days\r007|Doré, fine|1.500\rcode|name|shelf_life_days\r2|Two|",
	} {
		outcome, err := b.importProducts(csv)
		require.NoError(t, err, name)
		require.Equal(t, 2, outcome.Count, name)
		require.Subset(
			t,
			b.read("PRODUCT", "007").Attributes,
			values{"name": "Doré, fine", "shelf_life_days": "1.500", "status": "draft"},
			name,
		)
		require.NoError(t, b.admin.Delete(t.Context(), "PRODUCT", "007", 0))
		require.NoError(t, b.admin.Delete(t.Context(), "PRODUCT", "2", 0))
	}
}

func TestAWrongImportIsReportedByRowAndWritesNothing(t *testing.T) {
	b := newBench(t)
	b.add("PRODUCT", org, "TAKEN")
	audited := len(b.Trail(audit.Created))
	for csv, want := range map[string]string{
		"":                                    "no header was found",
		"code,name\n,\n":                      "no rows under it",
		"code,name,grode\nA,One,red":          `row 1: the column "grode" cannot be imported`,
		"code,name,status\nA,One,active":      `the column "status" cannot be imported`,
		"code,name,Name\nA,One,Two":           "two columns for name",
		"code,name\nA,One\nB,Two, and a half": `row 3: "and a half" is under no heading`,
		"code,name\nA,One\nB,\"Two\nC,Three":  "row 3: a quotation mark is out of place",
		"Title\ncode,name\nA,One\n\nB,\na,Again\nTAKEN,x":   "Row 5 (B): Name: it is required.\nRow 6 (a): Code: it is in use",
		"code;name;shelf_life_days\nA;One;1.500":            `Row 2 (A): Shelf life days: "1.500" could be thousands`,
		"code;name;shelf_life_days\nA;One;1.500\nB;Two;0,5": `"1.500" could be thousands`,
		"code,name,shelf_life_days\nA,One,\"1,500\"":        `"1,500" could be thousands`,
		"code,name\n" + strings.Repeat("A,One\n", 100_001):  "more than 100000 rows",
	} {
		_, err := b.importProducts(csv)
		require.Contains(t, b.invalid(err), want)
	}
	require.Equal(t, []string{"TAKEN"}, b.found(b.admin, "PRODUCT", client.Search{}))
	require.Len(t, b.Trail(audit.Created), audited)
}

func TestSaveAsIsNoWayToRead(t *testing.T) {
	b := newBench(t)
	b.add("CLIENT", org, "SHARED", "credit_limit", "500")
	_, err := b.with(
		`"*" = "full", "CLIENT.Read" = "lab-only"`,
		all,
	).Run(
		t.Context(),
		"CLIENT",
		"SHARED",
		"SaveAs",
		client.Arguments{Scope: lab, Attributes: values{"code": "COPY"}},
	)
	require.Contains(t, sitetest.Refused(t, err, http.StatusForbidden, client.CodeForbidden), "CLIENT.Read")
}

func TestAnotherUnitMakesItAnotherPersonsResult(t *testing.T) {
	b := newBench(t)
	b.add("UNIT", org, "PPM")
	_, err := b.create(b.As("OPER1", "PER"), "RESULT", lab, "R1", "value", "14.6")
	require.NoError(t, err)
	changed, err := b.admin.Update(
		t.Context(),
		"RESULT",
		"R1",
		client.RecordChange{Version: 1, Attributes: values{"unit": "PPM"}},
	)
	require.NoError(t, err)
	require.EqualValues(t, "ADMIN1", changed.Attributes["entered_by"])
}

func TestSenselessNumbersAreRefused(t *testing.T) {
	b := newBench(t)
	_, err := b.create(b.admin, "RANGE_TABLE", lab, "R", "lower_limit", "10", "upper_limit", "9.5")
	require.ErrorContains(t, err, `Upper limit: it must not come before the value of "Lower limit"`)
	_, err = b.create(b.admin, "PROJECT", lab, "P", "starts_on", "2030-02-01", "ends_on", "2030-01-31")
	require.ErrorContains(t, err, "Ends on")
	_, err = b.create(b.admin, "PRODUCT", lab, "P", "shelf_life_days", "-5")
	require.ErrorContains(t, err, "is negative")
	b.add("PRICE_BOOK", lab, "B")
	b.add("PRICE_BOOK_LINE", lab, "L", "price_book", "B", "price", "20.00")
	_, err = b.admin.Run(t.Context(), "PRICE_BOOK", "B", "UpdatePrices", client.Arguments{Percent: "-99.999"})
	require.ErrorContains(t, err, "fall to nothing")
}

func TestARefusalDoesNotNameAHiddenCause(t *testing.T) {
	b := newBench(t)
	b.add("CLIENT", lab, "WALKIN")
	b.add("PRODUCT", lab, "P", "client", "WALKIN")
	require.NoError(t, b.run(b.admin, "PRODUCT", "P", "Approve"))
	blind := b.with(`"*" = "full"`, all+`, "PRODUCT.status" = "none", "PRODUCT.client" = "none"`)
	_, err := blind.Update(t.Context(), "PRODUCT", "P", client.RecordChange{Version: 2, Attributes: values{}})
	require.NoError(t, err, "a request that changes nothing must not tell that the record is locked")
	_, err = blind.Update(
		t.Context(),
		"PRODUCT",
		"P",
		client.RecordChange{Version: 2, Attributes: values{"name": "New"}},
	)
	require.Error(t, err)
	require.EqualValues(t, "Sample", b.read("PRODUCT", "P").Attributes["name"])
	require.NotContains(
		t,
		sitetest.Refused(t, b.run(blind, "PRODUCT", "P", "Promote"), http.StatusForbidden, client.CodeForbidden),
		"Client",
	)
}

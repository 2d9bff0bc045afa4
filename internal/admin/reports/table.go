package reports

import (
	"time"

	"github.com/labgate/labgate/client"
)

func textColumn(name, label string) client.Column {
	return client.Column{Name: name, Label: label, Type: client.TypeText}
}
func timeColumn(name, label string) client.Column {
	return client.Column{Name: name, Label: label, Type: client.TypeTime}
}

func timeText(moment time.Time) string {
	if moment.IsZero() {
		return ""
	}
	return moment.Format(time.RFC3339)
}

// addRow reports whether there was room.
func addRow(report *client.Report, limit int, cells ...string) bool {
	report.Truncated = len(report.Rows) == limit
	if report.Truncated {
		return false
	}
	row := make([]client.Value, len(cells))
	for i, cell := range cells {
		row[i] = client.Value(cell)
	}
	report.Rows = append(report.Rows, row)
	return true
}

func newReport(columns ...client.Column) client.Report {
	return client.Report{Columns: columns, Rows: [][]client.Value{}}
}

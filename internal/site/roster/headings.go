package roster

import (
	"regexp"
	"slices"
	"strings"

	"github.com/labgate/labgate/internal/text/sheet"
)

// plainHeadings are the keys that mean a column beyond doubt. They go before usualHeadings.
var plainHeadings = byKey(map[column]string{
	code:              "code usercode user userid login logincode",
	name:              "name fullname displayname",
	upn:               "upn userprincipalname principalname userprincipalnameupn",
	defaultLaboratory: "defaultlaboratory defaultlab defaultlaboratorycode defaultlabcode",
	role:              "role rolecode",
	laboratory:        "laboratory lab laboratorycode labcode",
})

// usualHeadings are the keys that directories and people use.
var usualHeadings = byKey(map[column]string{
	code: "username samaccountname onpremisessamaccountname accountname loginname loginid logon logonname " +
		"userlogonname uid employeeid employeenumber employeeno employeecode empid empno " +
		"staffid staffnumber staffno staffcode personnelnumber payrollnumber",
	name:              "employeename staffname preferredfullname",
	firstName:         "firstname firstnames givenname givennames forename forenames",
	lastName:          "lastname surname familyname sn",
	objectID:          "objectid entraobjectid entraid azureadobjectid externaldirectoryobjectid",
	defaultLaboratory: "defaultlaboratoryname defaultlabname homelab homelaboratory",
	role:              "roles rolename userrole labgaterole",
	laboratory:        "laboratoryname labname site sitecode sitename",
	validFrom:         "validfrom",
	validUntil:        "validuntil validto",
	accountControl:    "useraccountcontrol",
})

func byKey(headings map[column]string) map[string]column {
	known := map[string]column{}
	for c, keys := range headings {
		for key := range strings.FieldsSeq(keys) {
			known[key] = c
		}
	}
	return known
}

const (
	subject = `(msds)?(is|has)?(user|employee|staff)?(account|login|logon|signin|access)?(is|has)?`
	yesOrNo = `(user|account|employee|staff|flag|company)?(yesno|yn|truefalse)?(required)?$`
)

// signHeadings are the keys of the columns that say whether someone has left.
var signHeadings = []struct {
	column column
	keys   *regexp.Regexp
}{
	{active, regexp.MustCompile(`^` + subject + `(still|currently)?(enabled|active|employed|current)` + yesOrNo)},
	{suspended, regexp.MustCompile(`^` + subject + `(disabled|suspended|inactive|deactivated|blocked|locked|` +
		`deleted|archived|left|leaver|terminated|resigned|retired|departed|former|blocksignin|blockcredential)` +
		yesOrNo)},
	{status, regexp.MustCompile(`^((user|account|employee|employment|staff|worker|hr)?status|accountstate)$`)},
	{lastDay, regexp.MustCompile(`^(lastday(worked|ofwork|ofemployment)?|lastworkingday|accountexpir(es|y)|` +
		`dateof(leaving|termination|exit)|dateleft|lefton|leftdate|expires|expiry|` +
		`(employee|employment|contract|account)?(leave|leaving|termination|exit|end|expiry|expiration)date(time)?|` +
		`(employment|contract)ends?|deleteddatetime|(soft)?deletiontimestamp)$`)},
}

var (
	// exportMark is a key that only a directory's export has.
	exportMark = regexp.MustCompile(`^(samaccountname|distinguishedname|dn|objectguid|objectclass|` +
		`useraccountcontrol|accountenabled|blockcredential|passwordprofile|usagelocation)$`)
	// bearsOnAccess is a heading that must not be passed over: the file's author
	// would take a user for barred, or a permission for limited, when it is not.
	bearsOnAccess = regexp.MustCompile(`suspen|enabl|disabl|activ|status|lock|expir|until|end.?date|password|` +
		`role|permission|\blab|left|leaver|leaving|leave.?date|terminat|\bterm.?date|resign|retired|retirement.?date|` +
		`depart(ed|ure)|\bexit|\b(former|ex).?(employee|staff)|employed|dismiss|deceased|offboard|separat(ed|ion)|` +
		`delet|archiv|revoke|\bceased|finish|redundan|\b(end|ends|ended|gone|quit|fired|still|valid|live)\b|` +
		`no longer|last.?(working.?)?day|can.?(log|sign)|(login|logon|sign.?in|access).?(allowed|denied)|` +
		`^(has.?)?(access|working)\W*$|in.?post\b|aktiv|actif|gesperrt|austritt`)
	// routineInExports is a directory's own bookkeeping, whatever words its key holds.
	routineInExports = regexp.MustCompile(`password|pwd|lockout|lockedout|sync|^ms(ds|exch|rtc|ts)|accidental|` +
		`approle|scopedrole|permissiongrant|activit|licen|provision|validationstatus|authentication|mfa|plans$|` +
		`manager|memberof|directreports|validfromdatetime|properties$|propertynames|exchange`)
	// property is the name in a heading of Entra's template, such as "Name [displayName] Required".
	property = regexp.MustCompile(`\[([^\]]*)\]`)
)

// heading is a cell of the header.
type heading struct {
	text string
	// key is that of the part of the text that was recognised.
	key     string
	column  column
	isPlain bool
}

func readHeading(text string) heading {
	h := recognise(text, sheet.Key(text))
	if h.column != "" || len(text) > sheet.MaxHeading {
		return h
	}
	bracketed := property.FindStringSubmatchIndex(text)
	if bracketed == nil {
		return h
	}
	label := recognise(text, sheet.Key(text[:bracketed[0]]))
	named := recognise(text, sheet.Key(text[bracketed[2]:bracketed[3]]))
	// Only the label tells which way a sign points: Entra asks "Block sign in" of accountEnabled.
	if named.column == "" || named.isSign() {
		named = label
	}
	named.isPlain = false
	return named
}

func recognise(text, key string) heading {
	h := heading{text: text, key: key}
	if len(key) > sheet.MaxHeading {
		return h
	}
	h.column, h.isPlain = plainHeadings[key]
	if h.isPlain {
		return h
	}
	h.column = usualHeadings[key]
	for _, sign := range signHeadings {
		if h.column == "" && sign.keys.MatchString(key) {
			h.column = sign.column
		}
	}
	return h
}

func (h heading) isSign() bool { return slices.Contains(signColumns, h.column) }

// start is as much of the heading as is searched for words, in lower case.
func (h heading) start() string {
	return strings.ToLower(strings.ReplaceAll(h.text[:min(len(h.text), sheet.MaxHeading)], "_", " "))
}

func (h heading) marksExport() bool {
	return exportMark.MatchString(h.key) || strings.Contains(h.start(), "[userprincipalname]")
}

func (h heading) isRoutine() bool { return routineInExports.MatchString(sheet.Key(h.start())) }

func (h heading) mayHoldSecrets() bool { return secretHeading.MatchString(h.start()) }

var secretHeading = regexp.MustCompile(`pass(word|phrase|code)|pwd|secret|token|\bpin\b`)

func (h heading) bearsOnAccess() bool {
	misspells := func(word string) bool { return sheet.IsSlipFor(h.key, word) }
	return bearsOnAccess.MatchString(h.start()) ||
		slices.ContainsFunc([]string{"disabled", "enabled", "active", "suspended", "terminated", "status"}, misspells)
}

// misspells gives the column whose plain heading this one is a slip away from, or "".
func (h heading) misspells() column {
	var meant column
	for key, c := range plainHeadings {
		if sheet.IsSlipFor(h.key, key) && (meant == "" || c < meant) {
			meant = c
		}
	}
	return meant
}

func (h heading) isSite() bool { return strings.HasPrefix(h.key, "site") }

func (h heading) isAddress() bool {
	return h.column == upn || strings.Contains(h.key, "mail")
}

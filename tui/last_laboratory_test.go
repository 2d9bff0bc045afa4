package tui_test

import "testing"

func TestAUserWithNoDefaultFindsTheirLastLaboratoryFilledIn(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "SPLIT1", "AKL")
	term.Type(ctrlO + "SPLIT1" + enter)
	term.Reject("AKL")
	term.Type(password)
	term.Expect("› Laboratory AKL")
	term.Type(enter)
	term.Expect("Auckland (AKL)")
}

package sample

import "cmp"

type four struct{ a, b, c, d int }

func sample(step func() error, flag bool, count int) (text string, err error) {
	if err := step(); err != nil {
		return cmp.Or(text, "plain"), err
	}
	if count++; flag { // want "tests something else"
		text = map[bool]string{true: "yes"}[flag] // want "indexed"
	}
	if err = step(); flag { // want "tests something else"
		_ = four{1, 2, 3, 4} // want "name the fields"
	}
	switch err = step(); { // want "before the switch"
	}
	count, err = 0, step()              // want "several values"
	return text, cmp.Or(step(), step()) // want "runs every argument"
}

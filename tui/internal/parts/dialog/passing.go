package dialog

// Passing implements screen.Passing. A question that is left is cancelled.
func (*Menu) Passing() {}

// Passing implements screen.Passing.
func (*Help) Passing() {}

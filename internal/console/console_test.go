package console_test

func second[T any](_ T, err error) error { return err }

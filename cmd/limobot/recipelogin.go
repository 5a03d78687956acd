package main

import (
	"bufio"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/scrapers"
)

type recipeLoginCommand struct{ *app }

func newRecipeLoginCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "login FILE",
		Short: "Log in by hand, and keep the session for a web recipe",
		Long: "Open a web recipe's first page in a browser on this desktop. " +
			"Log in, and then press Enter here or close\n" +
			"the browser. Later runs with the same data folder start with that session.",
		Example: examples("limobot recipe login recipes/bookings.yaml"),
		Args:    cobra.ExactArgs(1),
		RunE:    recipeLoginCommand{a}.run,
	}
}

func (r recipeLoginCommand) run(cmd *cobra.Command, args []string) error {
	c, err := r.loadConfigOrDefaults(cmd)
	if err != nil {
		return err
	}
	enterPressed := make(chan struct{})
	go func() {
		if _, err := bufio.NewReader(cmd.InOrStdin()).ReadString('\n'); err == nil {
			close(enterPressed)
		}
	}()

	fmt.Fprintln(r.stderr, "Log in in the browser, and tick any box that remembers this device. Then press Enter here.")
	file, err := scrapers.LogInByHand(cmd.Context(), c, args[0], enterPressed)
	if err != nil {
		return err
	}
	return r.print(map[string]string{"file": file}, func(w io.Writer) {
		fmt.Fprintf(w, "The session is kept in %s. Try it with: limobot recipe run %s\n", file, args[0])
	})
}

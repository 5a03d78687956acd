package main

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers"
)

func (a *app) recipeLoginCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "login FILE",
		Short: "Log in by hand, and keep the session for a web recipe",
		Long: "Open a web recipe's first page in a browser on this desktop. Log in, and then press Enter here or close\n" +
			"the browser. Later runs with the same data folder start with that session.",
		Example: "  limobot recipe login recipes/bookings.yaml",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := a.optionalConfig(cmd)
			if err != nil {
				return err
			}
			done := make(chan struct{})
			go func() {
				if _, err := bufio.NewReader(cmd.InOrStdin()).ReadString('\n'); err == nil {
					close(done)
				}
			}()
			fmt.Fprintln(
				a.stderr,
				"Log in in the browser, and tick any box that remembers this device. Then press Enter here.",
			)
			file, err := scrapers.LogInByHand(cmd.Context(), c, args[0], done)
			if err != nil {
				return err
			}
			return a.print(map[string]string{"file": file}, func(w io.Writer) {
				fmt.Fprintf(w, "The session is kept in %s. Try it with: limobot recipe run %s\n", file, args[0])
			})
		},
	}
}

// asker returns a function that puts a recipe's questions to the person at the terminal.
func (a *app) asker(cmd *cobra.Command) func(question string) (string, error) {
	answers := bufio.NewReader(cmd.InOrStdin())
	return func(question string) (string, error) {
		fmt.Fprintf(a.stderr, "%s: ", question)
		line, _ := answers.ReadString('\n') // the last line may have no end
		if answer := strings.TrimSpace(line); answer != "" {
			return answer, nil
		}
		return "", fault.Causef("the question got no answer").Curef("run this in a terminal, and type one")
	}
}

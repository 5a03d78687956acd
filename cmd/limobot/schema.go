package main

import (
	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/scrapers"
)

func newSchemaCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:       "schema [recipe]",
		Short:     "Print the JSON Schema of the config, or of recipes, for an editor",
		Example:   examples("limobot schema > limobot.schema.json", "limobot schema recipe > recipe.schema.json"),
		ValidArgs: []string{"recipe"},
		Args:      cobra.MatchAll(cobra.MaximumNArgs(1), cobra.OnlyValidArgs),
		RunE: func(_ *cobra.Command, args []string) error {
			schema := config.Schema
			if len(args) > 0 {
				schema = scrapers.RecipeSchema
			}
			_, err := a.stdout.Write(schema())
			return err
		},
	}
}

// Writes recipe.schema.json from the built recipe format. Run it after a change in lib/cli/recipe.
const fs = require('node:fs');
const path = require('node:path');
const prettier = require('prettier');
const { recipeJsonSchema } = require('../dist/cli/recipe/schema');

async function main() {
  const filepath = path.join(__dirname, '..', 'recipe.schema.json');
  const options = { ...(await prettier.resolveConfig(filepath)), filepath };
  fs.writeFileSync(filepath, await prettier.format(JSON.stringify(recipeJsonSchema()), options));
}

main();

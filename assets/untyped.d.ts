// What the checked modules use, and tsc does not look into: the .js modules, and Dash.
declare module "*.js";

interface Window {
  dash_clientside: any;
}

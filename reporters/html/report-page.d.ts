/** The bundle of `./page`, made by `scripts/report-page.js`. */
declare module "virtual:report-page" {
  const page: { script: string; style: string };
  export default page;
}

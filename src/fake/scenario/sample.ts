import type { Scenario } from "./scenario.js";

const catalog = ".catalog.CatalogActivity";
const product = ".catalog.ProductActivity";
const cart = ".cart.CartActivity";
const checkout = ".checkout.CheckoutActivity";
const signIn = ".account.SignInActivity";

/** The same as samples/scenarios/passing.yaml. */
export const sampleScenario: Scenario = {
  version: 1,
  devices: [{ serial: "emulator-5554", apiLevel: 34, processStartMs: 120 }],
  packages: [
    {
      name: "com.example.shop",
      permissions: ["android.permission.INTERNET", "android.permission.CAMERA"],
      activities: [catalog, product, cart, checkout, signIn],
    },
    {
      name: "com.example.shop.test",
      instrumentation: { runner: "androidx.test.runner.AndroidJUnitRunner", target: "com.example.shop" },
      classes: [
        {
          name: "com.example.shop.account.SignInTest",
          size: "large",
          tests: [
            { name: "acceptsValidPassword", durationMs: 130, activities: [signIn], logs: ["I/Session: Signed in"] },
            { name: "rejectsWrongPassword", durationMs: 90, activities: [signIn], logs: ["W/Session: HTTP 401"] },
            { name: "keepsEmailOnRotation", durationMs: 80, activities: [signIn] },
            { name: "signsInWithPasskey", outcome: "ignored" },
          ],
        },
        {
          name: "com.example.shop.cart.CartTest",
          size: "medium",
          tests: [
            {
              name: "addsItem",
              durationMs: 110,
              annotations: ["com.example.shop.Smoke"],
              activities: [product, cart],
              logs: ["D/Cart: Added SKU-1042, 1 item"],
            },
            { name: "removesItem", durationMs: 80, activities: [cart], logs: ["D/Cart: Removed SKU-1042, 0 items"] },
            { name: "updatesQuantity", durationMs: 70, activities: [cart] },
            { name: "appliesCoupon", durationMs: 90, activities: [cart], logs: ["D/Cart: Coupon SPRING10 applied"] },
            { name: "showsEmptyState", durationMs: 50, activities: [cart] },
          ],
        },
        {
          name: "com.example.shop.cart.PriceFormatTest",
          size: "small",
          tests: [
            "formats[en_US]",
            "formats[de_DE]",
            "formats[ja_JP]",
            "rounds[0: 1.005, 1.01]",
            "rounds[1: 2.5, 2.50]",
          ],
        },
        {
          name: "com.example.shop.catalog.CatalogTest",
          size: "medium",
          tests: [
            { name: "listsProducts", durationMs: 90, activities: [catalog], logs: ["I/Catalog: Loaded 48 products"] },
            { name: "searchesByName", durationMs: 100, activities: [catalog] },
            { name: "sortsByPrice", durationMs: 70, activities: [catalog] },
            {
              name: "opensDeepLink",
              durationMs: 60,
              steps: [
                { launch: { activity: product, action: "android.intent.action.VIEW", data: "shop://item/1042" } },
              ],
            },
          ],
        },
        {
          name: "com.example.shop.checkout.CheckoutTest",
          size: "large",
          tests: [
            {
              name: "paysByCard",
              durationMs: 220,
              annotations: ["com.example.shop.Smoke"],
              activities: [cart],
              steps: [
                { launch: { activity: checkout, requestCode: 1 } },
                { log: "I/Checkout: Order 58213 confirmed" },
                { finish: -1 },
              ],
            },
            { name: "validatesAddress", durationMs: 120, activities: [checkout] },
            { name: "showsShippingCost", durationMs: 90, activities: [checkout] },
            { name: "returnsToCartOnBack", durationMs: 110, activities: [cart, checkout], steps: [{ finish: true }] },
          ],
        },
        {
          name: "com.example.shop.data.OrderDaoTest",
          size: "small",
          tests: [
            { name: "insertsOrder", durationMs: 20 },
            { name: "findsOrdersByDate", durationMs: 20 },
            { name: "migratesFromVersion3", durationMs: 40, logs: ["I/Database: Migrated from version 3 to 4"] },
          ],
        },
      ],
    },
  ],
};

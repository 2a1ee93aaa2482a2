<com.example.shop.BannerView />
